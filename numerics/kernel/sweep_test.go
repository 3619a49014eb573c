package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomSweep(rng *rand.Rand, nodes, panels int) *Sweep {
	var s Sweep
	for range panels {
		columns := make([]int32, rng.IntN(12))
		weights := make([][PanelRows]float32, len(columns))
		for k := range columns {
			columns[k] = rng.Int32N(int32(nodes))
			for r := range PanelRows {
				weights[k][r] = rng.Float32() - 0.5
			}
		}
		s.Append(rng.IntN(nodes-PanelRows+1), columns, weights)
	}
	return &s
}

func TestSweepsMatchTheirTwinsAndAreTransposes(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for _, size := range []struct{ nodes, panels int }{{4, 1}, {50, 20}, {40000, entriesPerCall / 4}} {
			s := randomSweep(rng, size.nodes, size.panels)
			x, y := fencedField(t, rng, size.nodes*Lanes), fencedField(t, rng, size.nodes*Lanes)
			x0, y0, wantX, wantY := slices.Clone(x), slices.Clone(y), slices.Clone(x), slices.Clone(y)
			s.Apply(x, x)
			s.ApplyTransposed(y)
			for i, b := range s.blocks {
				gatherGo(wantX, wantX, b.panels, b.columns, b.weights)
				b = s.blocks[len(s.blocks)-1-i]
				scatterGo(wantY, b.panels, b.columns, b.weights)
			}
			expectSameField(t, "Apply", x, wantX)
			expectSameField(t, "ApplyTransposed", y, wantY)
			if left, right := Dot(x, y0), Dot(x0, y); math.Abs(left-right) > 1e-5*math.Sqrt(float64(len(x))) {
				t.Errorf("⟨Sx, y⟩ = %v but ⟨x, Sᵀy⟩ = %v", left, right)
			}
		}
	})
}

func TestSweepRefusesAShortField(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	var s Sweep
	s.Append(0, []int32{9}, make([][PanelRows]float32, 1))
	s.ApplyTransposed(NewField(9))
}
