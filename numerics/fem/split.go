package fem

import (
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// split is the split scheme for one problem: its moves, and how each is taken.
type split struct {
	*Model
	flow      *flow
	moves     []move
	dayEnds   []int        // the number of moves up to each day
	implicit  []stepFactor // of each move, or nil
	distances []int        // for the first diffusion
	// The entry of the tail that scales D in each group, and how many of the
	// first groups have a D or a τ that is unknown.
	groupEntries  []int
	varyingGroups int

	ones, mass, outputScale, inverseMassRoot, mean diagonal
}

func newSplit(m *Model) (*split, error) {
	moves, err := m.schedule()
	if err != nil {
		return nil, err
	}
	l, n := m.lumped, m.nodes()
	s := &split{
		Model: m, flow: l.diffusion,
		ones:            newDiagonal(n, func(int) float64 { return 1 }),
		mass:            newDiagonal(n, func(node int) float64 { return l.mass[node] }),
		inverseMassRoot: newDiagonal(n, func(node int) float64 { return 1 / math.Sqrt(l.mass[node]) }),
		outputScale:     newDiagonal(n, func(node int) float64 { return math.Sqrt(l.mass[node]) / m.noiseDeviation() }),
		mean:            newDiagonal(n, func(node int) float64 { return m.prior.mean[node] }),
		groupEntries:    make([]int, len(l.diffusion.groupStiffness)),
	}
	for tissue, group := range l.groups {
		if s.groupEntries[group] = m.tail.entry(m.problem.diffusionKind(tissue)); s.groupEntries[group] < m.tail.size() {
			s.varyingGroups++
		}
	}
	if m.tail.driftDays > 0 || m.problem.Seed != nil {
		s.varyingGroups = len(s.groupEntries)
	}
	s.moves = s.joinGrowth(moves)
	s.distances = s.firstDistances()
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
	// One solve needs one lane, but only explicit steps can do without the others.
	d := s.newDiffuser()
	d.products.packed = !slices.ContainsFunc(s.implicit, func(f stepFactor) bool { return f != nil })
	var u kernel.Field
	var read func() []float64
	if d.products.packed {
		u, at.rate = packedField(s.nodes()), packedField(s.nodes())
		copy(u, narrow(s.initial))
		copy(at.rate, appendLane(nil, rate, 0))
		read = func() []float64 { return widen(u[:s.nodes()]) }
	} else {
		u, read = inEveryLane(s.initial), func() []float64 { return laneOf(u, 0, s.nodes()) }
	}
	var states [][]float64
	wide := s.newDiffuser()
	for i, mv := range s.moves {
		if mv.event != nil && d.products.packed {
			d.advancePacked(u, at, mv.event, &wide)
		} else {
			d.advance(u, u, at, i)
		}
		if mv.day >= 0 {
			states = append(states, read())
		}
	}
	return states, nil
}

// advance takes u through one move, into dst, which may be u.
func (d *diffuser) advance(dst, u kernel.Field, at *points, move int) {
	switch mv := &d.moves[move]; {
	case mv.diffuses:
		d.diffuse(dst, u, &at.settings[move].diffusion)
	case mv.event != nil:
		mv.event.advance(d, at, dst, u)
	case mv.parts != nil:
		at.settings[move].dosed.Advance(dst, u, at.rate)
	default:
		at.settings[move].growth.Advance(dst, u, at.rate)
	}
}
