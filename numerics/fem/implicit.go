package fem

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
)

const (
	// implicitShare is the γ of the L-stable method of two stages, both of which
	// solve with M + γhK.
	implicitShare = 1 - 1/math.Sqrt2
	// mostFactors bounds the memory of implicit steps, which need one for each length.
	mostFactors = 12
)

// stepFactor returns (M + γhK)⁻¹, which it computes when first asked.
type stepFactor func() sparse.Inverse

// stepFactors keeps factors by the length of their step, for revised models too.
type stepFactors struct {
	sync.Mutex
	known map[float32]stepFactor
}

// chooseImplicitSteps gives a factor to the steps for which that is cheaper. The
// implicit method undershoots at a spike, so it waits until diffusion has acted
// for a step's length, and leaves alone a tumour that sharpens within one.
func (s *split) chooseImplicitSteps() {
	s.implicit = make([]stepFactor, len(s.moves))
	if s.varyingGroups > 0 || s.lumped.pattern == nil {
		return
	}
	fastest := s.problem.fastRate()
	cost := 2 * (factorEntryCost*factorEntries(s.space.mesh.Dim, s.nodes()) + stencilCost(s.nodes(), 0))
	explicit, savings, moves := rules{}, map[float32]float64{}, map[float32][]int{}
	for i, mv := range s.moves {
		h, stiffness := mv.to-mv.from, s.stiffness(mv)
		isSmooth := mv.from >= h*(1-instant) && fastest*h <= 1
		if !mv.diffuses || !(stiffness < largestCondition) || !isSmooth && stiffness < largestStiffness/10 {
			continue
		}
		stages := len(explicit.covering(min(stiffness, largestStiffness)).stages)
		if saving := float64(stages)*s.flow.cost - cost; saving > 0 {
			savings[float32(h)] += saving
			moves[float32(h)] = append(moves[float32(h)], i)
		}
	}
	lengths := slices.SortedFunc(maps.Keys(savings), func(a, b float32) int {
		return cmp.Or(cmp.Compare(savings[b], savings[a]), cmp.Compare(a, b))
	})
	for _, h := range lengths[:min(len(lengths), mostFactors)] {
		factor := s.lumped.stepFactor(h)
		for _, i := range moves[h] {
			s.implicit[i] = factor
		}
	}
}

func (l *lumped) stepFactor(h float32) stepFactor {
	l.factors.Lock()
	defer l.factors.Unlock()
	if factor := l.factors.known[h]; factor != nil {
		return factor
	}
	if l.factors.known == nil || len(l.factors.known) >= 2*mostFactors {
		l.factors.known = map[float32]stepFactor{}
	}
	l.factors.known[h] = sync.OnceValue(func() sparse.Inverse {
		a := slices.Clone(l.diffusivity)
		floats.Scale(implicitShare*float64(h), a)
		return mustFactorise(l.pattern(), l.matrix(l.tissue, a, l.mass)).inverse
	})
	return l.factors.known[h]
}
