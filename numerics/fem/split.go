package fem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// split is the split scheme for one problem: its moves, and how each is taken.
type split struct {
	*Model
	flow     *flow
	moves    []move
	dayEnds  []int             // the number of moves up to each day
	implicit []*sparse.Inverse // of each move, or nil
	// The entry of the tail that scales D in each group, and how many of the
	// first groups have a D or a τ that is unknown.
	groupEntries  []int
	varyingGroups int

	ones, mass, outputScale, inverseMassRoot, mean diagonal
}

// mostFactors bounds the memory of implicit steps, which need one for each length.
const mostFactors = 12

func newSplit(m *Model) (*split, error) {
	l, n := m.lumped, m.nodes()
	s := &split{
		Model: m, flow: l.diffusion, moves: m.schedule(),
		ones:            newDiagonal(n, func(int) float64 { return 1 }),
		mass:            newDiagonal(n, func(node int) float64 { return l.mass[node] }),
		inverseMassRoot: newDiagonal(n, func(node int) float64 { return 1 / math.Sqrt(l.mass[node]) }),
		outputScale:     newDiagonal(n, func(node int) float64 { return math.Sqrt(l.mass[node]) / m.noiseDeviation() }),
		mean:            newDiagonal(n, func(node int) float64 { return m.prior.mean[node] }),
		groupEntries:    make([]int, len(l.diffusion.groupStiffness)),
	}
	for region, group := range l.groups {
		if s.groupEntries[group] = m.tail.entry(Diffusion, region); m.problem.Regions[region].LogDiffusionVariance > 0 {
			s.varyingGroups++
		}
	}
	if m.tail.driftDays > 0 {
		s.varyingGroups = len(s.groupEntries)
	}
	s.chooseImplicitSteps()
	for i, mv := range s.moves {
		if mv.day >= 0 {
			s.dayEnds = append(s.dayEnds, i+1)
		}
		if mv.diffuses && s.implicit[i] == nil && !(s.stiffness(mv) <= largestStiffness) {
			return nil, s.tooStiff(mv, s.stiffness(mv))
		}
	}
	return s, nil
}

// stiffness is that of a step at the prior mean.
func (s *split) stiffness(mv move) float64 { return (mv.to - mv.from) * s.flow.stiffness }

func (s *split) tooStiff(mv move, stiffness float64) error {
	return fmt.Errorf("diffusion is too fast for the mesh: at time %.6g it crosses the smallest cell %.3g times in a step, and %.0g is the limit",
		mv.to, stiffness, largestStiffness)
}

// chooseImplicitSteps gives a factor to the steps for which that is cheaper. The
// implicit method undershoots at a spike, so it waits until diffusion has acted
// for a step's length, and leaves alone a tumour that sharpens within one.
func (s *split) chooseImplicitSteps() {
	s.implicit = make([]*sparse.Inverse, len(s.moves))
	if s.varyingGroups > 0 || s.lumped.pattern == nil {
		return
	}
	fastest := 0.0
	for _, r := range s.problem.Regions {
		fastest = max(fastest, math.Exp(r.LogGrowthMean+2*math.Sqrt(r.LogGrowthVariance+s.problem.Tumour.GrowthShiftVariance)))
	}
	cost := 2 * (factorEntryCost*factorEntries(s.space.mesh.Dim, s.nodes()) + stencilCost(s.nodes(), 0))
	type length struct {
		step   float64
		moves  []int
		saving float64
	}
	var lengths []length
	explicit := rules{}
	for i, mv := range s.moves {
		h, stiffness := mv.to-mv.from, s.stiffness(mv)
		isSmooth := mv.from >= h*(1-instant) && fastest*h <= 1
		if !mv.diffuses || !finite(stiffness) || !isSmooth && stiffness < largestStiffness/10 {
			continue
		}
		saving := float64(len(explicit.covering(min(stiffness, largestStiffness)).stages))*s.flow.cost - cost
		if saving <= 0 {
			continue
		}
		k := slices.IndexFunc(lengths, func(l length) bool { return math.Abs(l.step-h) <= instant*h })
		if k < 0 {
			k, lengths = len(lengths), append(lengths, length{step: h})
		}
		lengths[k].moves, lengths[k].saving = append(lengths[k].moves, i), lengths[k].saving+saving
	}
	slices.SortStableFunc(lengths, func(a, b length) int { return cmp.Compare(b.saving, a.saving) })
	for _, l := range lengths[:min(len(lengths), mostFactors)] {
		if inverse, err := s.factorStep(l.step); err == nil {
			for _, i := range l.moves {
				s.implicit[i] = inverse
			}
		}
	}
}

// factorStep returns (M + γhK)⁻¹.
func (s *split) factorStep(h float64) (*sparse.Inverse, error) {
	a := make([]float64, len(s.problem.Regions))
	for i, r := range s.problem.Regions {
		a[i] = implicitShare * h * math.Exp(r.LogDiffusion)
	}
	factor, err := s.lumped.pattern().Factorize(s.lumped.matrix(a, s.lumped.mass))
	if err != nil {
		return nil, err
	}
	inverse := factor.Inverse()
	return &inverse, nil
}

func (s *split) states(parameter, deviations []float64) ([][]float64, error) {
	rate, at := inEveryLane(parameter), s.newPoints()
	for entry, deviation := range deviations {
		for lane := range kernel.Lanes {
			at.deviations[entry][lane] = deviation
		}
	}
	if failures := at.set(rate, len(s.moves)); failures[0] != nil {
		return nil, failures[0]
	}
	var states [][]float64
	u, d := inEveryLane(s.initial), diffuser{split: s}
	for i, mv := range s.moves {
		if d.advance(u, u, at, i); mv.day >= 0 {
			states = append(states, laneOf(u, 0, s.nodes()))
		}
	}
	return states, nil
}

// advance takes u through one move, into dst, which may be u.
func (d *diffuser) advance(dst, u kernel.Field, at *points, move int) {
	if d.moves[move].diffuses {
		d.diffuse(dst, u, &at.settings[move].diffusion)
	} else {
		at.settings[move].growth.Advance(dst, u, at.rate)
	}
}
