package lano

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const toyParameters, toyDays, toyOutputs = 12, 3, 9

// toy is a row of saturating outputs that depend on only three combinations of
// the parameters, more strongly on later days.
type toy struct {
	laplace.Explicit
	batch int
}

func toyDirection(mode, j int) float64 {
	return math.Cos(math.Pi*float64(mode+1)*(float64(j)+0.5)/toyParameters) * math.Sqrt(2.0/toyParameters)
}

func toyMode(mode int) []float32 {
	direction := make([]float32, toyParameters)
	for j := range direction {
		direction[j] = float32(toyDirection(mode, j))
	}
	return direction
}

func newToy() toy {
	return toy{batch: 16, Explicit: laplace.Explicit{
		Parameters: toyParameters, Days: toyDays, Outputs: toyOutputs,
		Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
			for i := range y {
				x := 0.0
				for j := range z {
					for mode := range 3 {
						jacobian[i][j] += 0.2 * float64(day+1) * math.Sin(float64((i+1)*(mode+1))) * toyDirection(mode, j)
					}
					x += jacobian[i][j] * z[j]
				}
				t := math.Tanh(x)
				y[i] = 10 + 5*t
				for j := range z {
					jacobian[i][j] *= 5 * (1 - t*t)
				}
			}
			return nil
		},
	}}
}

func (m toy) Dims() laplace.Dims {
	dims := m.Explicit.Dims()
	dims.Batch = m.batch
	return dims
}

// The toy's fields are its vectors, reversed and doubled.
func toField(x []float32) []float64 {
	doubled := slices.Clone(x)
	slices.Reverse(doubled)
	kernel.Scale(2, doubled)
	return convert[float64](doubled)
}

func fromField(field []float64) []float32 {
	x := convert[float32](field)
	slices.Reverse(x)
	kernel.Scale(0.5, x)
	return x
}

func (toy) ParameterToField(z []float32) []float64     { return toField(z) }
func (toy) OutputToField(y []float32) []float64        { return toField(y) }
func (toy) FieldToParameter(field []float64) []float32 { return fromField(field) }
func (toy) FieldToOutput(field []float64) []float32    { return fromField(field) }

// smallOptions have sizes that are not multiples of a SIMD register.
func smallOptions() Options {
	return Options{
		Architecture: LANO, Heads: 1, Hidden: 7, Attention: 3,
		InputRank: 4, OutputRank: 5, BasisSamples: 32, Samples: 64, Directions: 2, TestSamples: 4,
		Epochs: 4, Batch: 32, LearningRate: 0.01, WeightDecay: 0.01,
	}
}

// forEachNetwork runs test on every architecture and number of heads.
func forEachNetwork(t *testing.T, test func(t *testing.T, o Options)) {
	t.Helper()
	for name, network := range map[string]struct {
		architecture Architecture
		heads        int
	}{"lano": {LANO, 1}, "two heads": {LANO, 2}, "dipnet": {DIPNet, 1}, "neural ODE": {NeuralODE, 1}} {
		o := smallOptions()
		o.Architecture, o.Heads = network.architecture, network.heads
		t.Run(name, func(t *testing.T) { test(t, o) })
	}
}

func collectToy(tb testing.TB, o Options) *Data {
	tb.Helper()
	data, err := Collect(context.Background(), Local(newToy(), 2), o, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func trainOn(tb testing.TB, data *Data, o Options, control Control) *Surrogate {
	tb.Helper()
	s, err := Train(context.Background(), data, o, control)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func trainToy(tb testing.TB, o Options) *Surrogate {
	tb.Helper()
	return trainOn(tb, collectToy(tb, o), o, Control{})
}

func encodeToy(tb testing.TB, s *Surrogate) []byte {
	tb.Helper()
	file, err := s.Encode(newToy())
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func randomMatrix(rng *rand.Rand, rows, cols int) kernel.Matrix {
	return sampler{rng: rng}.normals(rows, cols)
}

// distance returns ‖got − want‖/‖want‖.
func distance(got, want []float32) float64 {
	return relative(difference(kernel.View(1, len(got), slices.Clone(got)), kernel.View(1, len(want), want)))
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("training to convergence is slow without assembly")
	}
}
