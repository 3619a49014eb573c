package fem_test

import (
	"testing"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
)

// BenchmarkPaperMesh times batches of kernel.Lanes samples or directions.
func BenchmarkPaperMesh(b *testing.B) {
	problem := loadCase(b, ratCase).Problem
	model := must(fem.New(problem))
	dims, solver := model.Dims(), model.NewSolver()
	points, series := normalRows(1, kernel.Lanes, dims.Parameters), dims.NewSeries(kernel.Lanes, dims.AllDays())
	back := kernel.NewMatrix(kernel.Lanes, dims.Parameters)
	solver.Forward(points, series)
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"factorise", func() { must(fem.New(problem)) }},
		{"forward", func() { solver.Forward(points, series) }},
		{"tangent", func() { solver.Tangent(0, points, series) }},
		{"adjoint", func() { solver.Adjoint(0, series, back) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
		})
	}
}
