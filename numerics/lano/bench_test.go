package lano

import (
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// randomData has the shape of the default options on ten days.
func randomData() *Data {
	o, rng := DefaultOptions(), laplace.NewStream(1)
	d := &Data{options: o}
	d.bases = &Bases{
		inputs: kernel.NewMatrix(o.InputRank, 1), outputs: kernel.NewMatrix(o.OutputRank, 1),
		means: kernel.NewMatrix(10, 1), strengths: kernel.NewMatrix(1, o.InputRank),
	}
	shape := d.bases.shape()
	d.training = shape.groups(rowsOf([]draws{{rows: randomMatrix(rng, 128*groupSize, (1+o.Directions)*shape.pairLen())}}))
	return d
}

func BenchmarkTrainingStep(b *testing.B) {
	data := randomData()
	t := newTrainer(data.untrained(data.options).network, data, 1)
	defer t.crew.Close()
	t.step, t.rate = 1000, 1e-4
	for b.Loop() {
		t.step++
		for i := range t.batch {
			t.batch[i] = data.training[(t.step*len(t.batch)+i)%len(data.training)]
		}
		t.takeStep()
	}
}

func BenchmarkSolver(b *testing.B) {
	data := randomData()
	s := data.untrained(data.options)
	s.weights = s.network.initialWeights(laplace.NewStream(2))
	dims, solver, days := s.Dims(), s.NewSolver(), []int{1, 4, 7, 9}
	points, values := randomMatrix(laplace.NewStream(3), dims.Batch, dims.Parameters), dims.NewSeries(dims.Batch, days)
	directions, jacobian := kernel.NewMatrix(dims.Parameters, dims.Parameters), dims.NewSeries(dims.Parameters, days)
	for _, pass := range []struct {
		name string
		run  func()
	}{
		{"Forward", func() { solver.Forward(points, values) }},
		{"Tangent", func() { solver.Tangent(laplace.EachPoint, points, values) }},
		{"Adjoint", func() { solver.Adjoint(laplace.EachPoint, values, directions.RowRange(0, dims.Batch)) }},
		{"Jacobian", func() { solver.Tangent(0, directions, jacobian) }},
	} {
		b.Run(pass.name, func(b *testing.B) {
			solver.Forward(points, values)
			for b.Loop() {
				pass.run()
			}
		})
	}
}
