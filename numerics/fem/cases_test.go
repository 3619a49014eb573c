package fem_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

const (
	plateCase   = "../../testdata/plate"
	blockCase   = "../../testdata/block"
	treatedCase = "../../testdata/treated"
	ratCase     = "../../../shared/reference/rat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loadCase(tb testing.TB, dir string) *tables.Study {
	tb.Helper()
	if _, err := os.Stat(dir); err != nil {
		tb.Skipf("the paper's mesh is not part of the repository: %v", err)
	}
	return must(tables.Load(filepath.Join(dir, "study.toml")))
}

func readArray(dir, name string) []float64 {
	return must(npy.Parse(must(os.ReadFile(filepath.Join(dir, name))))).Values
}

// boxProblem is a smooth tumour in a box of side 4, with three candidate days.
func boxProblem(dim, divisions int) fem.Problem {
	box := mesh.Box([]float64{4, 4, 4}[:dim], []int{divisions, divisions, divisions}[:dim])
	return fem.Problem{
		Mesh: box,
		Regions: []fem.Region{
			{Tag: 1, LogDiffusion: -1, LogGrowthMean: -0.7, LogGrowthVariance: 0.07, CorrelationLength: 2},
		},
		Initial: nodal(box, func(x []float64) float64 {
			return 0.4 + 0.3*math.Cos(math.Pi*x[0]/4)*math.Cos(math.Pi*x[dim-1]/2)
		}),
		Step: 0.1, CandidateSteps: []int{2, 9, 20}, NoiseVariance: 1e-3,
	}
}

func nodal(m *mesh.Mesh, f func(x []float64) float64) []float64 {
	values := make([]float64, m.NumNodes())
	for node := range values {
		values[node] = f(m.Point(node))
	}
	return values
}

func normalRows(seed uint64, rows, cols int) kernel.Matrix {
	m := kernel.NewMatrix(rows, cols)
	laplace.FillNormal(laplace.NewStream(seed), m.Data)
	return m
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

func expectBelow(t *testing.T, what string, value, limit float64) {
	t.Helper()
	t.Logf("%s: %.2g (limit %.2g)", what, value, limit)
	if !(math.Abs(value) <= limit) {
		t.Errorf("%s is %.3g, above %.3g", what, value, limit)
	}
}
