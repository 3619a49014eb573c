package graph

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// checkValues compares a node with its formula at random inputs of the given size.
func checkValues(t *testing.T, g *Graph, in, out Node, size float32, formula func(x []float64) []float64) {
	t.Helper()
	p := g.NewPass(nil)
	laplace.FillNormal(laplace.NewStream(1), p.Value(in).Data)
	kernel.Scale(size, p.Value(in).Data)
	p.Forward([]Node{out})
	for lane := range Lanes {
		column := func(n Node) (values []float64) {
			for i := range n.Len() {
				values = append(values, float64(p.Value(n).Row(i)[lane]))
			}
			return values
		}
		if got, want := column(out), formula(column(in)); !floats.EqualApprox(got, want, 1e-4) {
			t.Errorf("point %d gives %v, want %v", lane, got, want)
		}
	}
}

func TestAttendIsASoftmaxAverage(t *testing.T) {
	var g Graph
	in := g.Input(14)
	out := g.Attend(in.Slice(0, 4), []Node{in.Slice(4, 8), in.Slice(8, 12)}, []Node{in.Slice(12, 13), in.Slice(13, 14)})
	for _, size := range []float32{1, 30} { // the second would overflow a plain exponential
		checkValues(t, &g, in, out, size, func(x []float64) []float64 {
			first := 1 / (1 + math.Exp((floats.Dot(x[:4], x[8:12])-floats.Dot(x[:4], x[4:8]))/2))
			return []float64{first*x[12] + (1-first)*x[13]}
		})
	}
}

func TestNormalizeStandardizesFeatures(t *testing.T) {
	var g Graph
	in := g.Input(7)
	checkValues(t, &g, in, g.Normalize(in), 3, func(x []float64) []float64 {
		mean, deviation := stat.PopMeanStdDev(x, nil)
		floats.AddConst(-mean, x)
		floats.Scale(1/deviation, x)
		return x
	})
}
