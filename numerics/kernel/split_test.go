package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomLanes(rng *rand.Rand) (lanes PerLane) {
	for lane := range lanes {
		lanes[lane] = 0.1 + rng.Float32()
	}
	return lanes
}

func (l *Logistic) values() []float32 { return slices.Concat(l.Time[:], l.Survival[:], l.Crowding[:]) }

// perNode turns sums into means, whose rounding does not grow with the nodes.
func perNode(nodes int, sums []float32) []float32 {
	Scale(1/float32(nodes), sums)
	return sums
}

func TestLogisticKernelsMatchTheirTwins(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, nodes := range []int{1, 7, nodesPerCall + 3} {
			field := func() Field { return fencedField(t, rng, nodes*Lanes) }
			got, want, u, rate, dm, weights := field(), field(), field(), field(), field(), fencedField(t, rng, nodes)
			Exp(rate)
			u[0], u[1], u[2], rate[2] = 0, 2e-15, 0.5, 1e30

			l, change := Logistic{randomLanes(rng), randomLanes(rng), randomLanes(rng)}, Logistic{randomLanes(rng), randomLanes(rng), randomLanes(rng)}
			l.Advance(got, u, rate)
			logisticGo(want, u, rate, &l)
			expectSameField(t, "Advance", got, want)

			for _, r := range []Reaction{{Rate: rate, U: u}, {Rate: rate[:nodes], U: u[:nodes]}} {
				l.Tangent(r, got, dm, &change)
				logisticTangentGo(want, dm, r.Rate, r.U, &l, &change)
				expectSameField(t, "Tangent", got, want)

				copy(want, got)
				wantDM, wantSums := slices.Clone(dm), Logistic{}
				sums := l.Adjoint(r, got, dm, weights)
				logisticAdjointGo(want, wantDM, r.Rate, r.U, weights, &l, &wantSums)
				expectSameField(t, "Adjoint", slices.Concat(got, dm, perNode(nodes, sums.values())), slices.Concat(want, wantDM, perNode(nodes, wantSums.values())))
				l, got, want = Logistic{Everywhere(0.7), Everywhere(0.9), Everywhere(1.1)}, field(), field()
				copy(want, got)
			}
		}
	})
}

func TestMixesMatchTheirTwins(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, nodes := range []int{1, 7, nodesPerCall + 3} {
			field := func() Field { return fencedField(t, rng, nodes*Lanes) }
			got, want, x, weights, factors := field(), field(), field(), fencedField(t, rng, nodes), [2]PerLane{randomLanes(rng), randomLanes(rng)}
			for _, y := range []Field{field(), fencedField(t, rng, nodes)} {
				Mix(got, weights, factors[0], x, factors[1], y)
				mixGo(want, x, y, weights, &factors)
				expectSameField(t, "Mix", got, want)

				var wantSums PerLane
				sums := WeightedDots(weights, x, y)
				weightedDotsGo(x, y, weights, &wantSums)
				expectSameField(t, "WeightedDots", perNode(nodes, sums[:]), perNode(nodes, wantSums[:]))
			}
		}
	})
}
