package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func (l *DosedLogistic) values() []float32 {
	return slices.Concat(l.Time[:], l.Survival[:], l.Crowding[0][:], l.Crowding[1][:], l.Crowding[2][:], l.Crowding[3][:])
}

func randomDosed(lanes func() PerLane) DosedLogistic {
	return DosedLogistic{lanes(), lanes(), [4]PerLane{lanes(), lanes(), lanes(), lanes()}, lanes()}
}

func TestDosedKernelsMatchTheirTwins(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		each, alike := func() PerLane { return randomLanes(rng) }, func() PerLane { return Everywhere(0.1 + rng.Float32()) }
		for _, nodes := range []int{1, 7, nodesPerCall + 3} {
			field := func() Field { return fencedField(t, rng, nodes*Lanes) }
			got, want, u, rate, dm, weights := field(), field(), field(), field(), field(), fencedField(t, rng, nodes)
			Exp(rate)
			u[0], u[1], u[2], rate[2] = 0, 2e-15, 0.5, 1e30

			l, change := randomDosed(each), randomDosed(each)
			l.Advance(got, u, rate)
			dosedGo(want, u, rate, &l)
			expectSameField(t, "Advance", got, want)

			for _, r := range []Reaction{{Rate: rate, U: u}, {Rate: rate[:nodes], U: u[:nodes]}} {
				l.Tangent(r, got, dm, &change)
				dosedTangentGo(want, dm, r.Rate, r.U, &l, &change)
				expectSameField(t, "Tangent", got, want)

				copy(want, got)
				wantDM, wantSums := slices.Clone(dm), DosedLogistic{}
				sums := l.Adjoint(r, got, dm, weights)
				dosedAdjointGo(want, wantDM, r.Rate, r.U, weights, &l, &wantSums)
				expectSameField(t, "Adjoint", slices.Concat(got, dm, perNode(nodes, sums.values())), slices.Concat(want, wantDM, perNode(nodes, wantSums.values())))
				l, got, want = randomDosed(alike), field(), field()
				copy(want, got)
			}
		}
	})
}
