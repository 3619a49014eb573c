package fem

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// event is a move that takes no time, and acts differently from place to place.
// Its one frame is the state before it.
type event interface {
	// advance sets dst to the result for u. It may be u.
	advance(d *diffuser, at *points, dst, u kernel.Field)
	// tangent and adjoint take s.u and s.change through the event.
	tangent(s *splitSolver, at *points, before []float32)
	adjoint(s *splitSolver, at *points, before []float32)
}

func (m *Model) nodal(field []float64, value func(float64) float64) diagonal {
	ordered := m.space.fromMeshOrder(field)
	return newDiagonal(len(ordered), func(node int) float64 { return value(ordered[node]) })
}

// resection leaves a share of the cells at each node.
type resection struct{ left diagonal }

func (m *Model) newResection(cavity []float64) resection {
	return resection{m.nodal(cavity, func(share float64) float64 { return 1 - share })}
}

// resections returns the moves of the surgeries whose days pass a test.
func (m *Model) resections(time float64, isDue func(day float64) bool) (moves []move) {
	for _, s := range m.problem.Surgeries {
		if isDue(s.Day) {
			moves = append(moves, move{from: time, to: time, day: -1, event: m.newResection(s.Cavity)})
		}
	}
	return moves
}

func (r resection) advance(_ *diffuser, _ *points, dst, u kernel.Field) { r.left.Apply(dst, u) }
func (r resection) tangent(s *splitSolver, _ *points, _ []float32)      { r.left.Apply(s.u, s.u) }
func (r resection) adjoint(s *splitSolver, _ *points, _ []float32)      { r.left.Apply(s.u, s.u) }

// exposure is a dose of radiation that follows a map. It multiplies u by
// exp(−α·effect), which is growth without crowding, at the rate effect, for the time −α.
type exposure struct {
	entry   int // of α
	effect  diagonal
	inLanes kernel.Field
	largest float64 // factor on α that leaves the survival within float32
}

func (m *Model) newExposure(amount float64) *exposure {
	r := m.problem.Radiotherapy
	effect := m.nodal(r.Map, func(share float64) float64 { return r.effect(share * amount) })
	return &exposure{m.tail.entry(Alpha, 0), effect, inEveryLane(widen(effect[:m.nodes()])), largestDeviation / r.effect(amount)}
}

// effect returns the −log survival of a dose, if α is at its mean.
func (r Radiotherapy) effect(amount float64) float64 {
	return math.Exp(r.LogAlpha.Mean) * amount * (1 + amount/r.AlphaBetaRatio)
}

func (e *exposure) decay(at *points) kernel.Logistic {
	decay := kernel.Logistic{Survival: whole}
	for lane, factor := range at.factors[e.entry] {
		decay.Time[lane] = -float32(min(factor, e.largest))
	}
	return decay
}

func (e *exposure) reaction(before []float32) kernel.Reaction {
	if len(before) == len(e.inLanes) {
		return kernel.Reaction{Rate: e.inLanes, U: before}
	}
	return kernel.Reaction{Rate: e.effect, U: before}
}

func (e *exposure) advance(_ *diffuser, at *points, dst, u kernel.Field) {
	decay := e.decay(at)
	decay.Advance(dst, u, e.inLanes)
}

func (e *exposure) tangent(s *splitSolver, at *points, before []float32) {
	decay, change, unchanged := e.decay(at), kernel.Logistic{Time: s.change.lanes(e.entry)}, s.field(0)
	clear(unchanged)
	decay.Tangent(e.reaction(before), s.u, unchanged, &change)
}

func (e *exposure) adjoint(s *splitSolver, at *points, before []float32) {
	decay, unused := e.decay(at), s.field(0)
	s.change.addLanes(e.entry, decay.Adjoint(e.reaction(before), s.u, unused, s.mass).Time)
}

func (t laneTail) lanes(entry int) (lanes kernel.PerLane) {
	for lane, value := range t[entry] {
		lanes[lane] = float32(value)
	}
	return lanes
}

func (t laneTail) addLanes(entry int, lanes kernel.PerLane) {
	for lane, value := range lanes {
		t[entry][lane] += float64(value)
	}
}

// spread returns a frame as a field, in scratch if it has one value a node.
func (s *split) spread(scratch kernel.Field, frame []float32) kernel.Field {
	if len(frame) == len(scratch) {
		return frame
	}
	for node, value := range frame[:s.nodes()] {
		*scratch.Node(node) = kernel.Everywhere(value)
	}
	return scratch
}

// advancePacked takes a state with one value a node through an event, which needs all lanes.
func (d *diffuser) advancePacked(u kernel.Field, at *points, e event, wide *diffuser) {
	state := d.spread(wide.field(2), u[:d.nodes()])
	e.advance(wide, at, state, state)
	for node := range d.nodes() {
		u[node] = state.Node(node)[0]
	}
}

// surgeryDays lists those between day 0 and the last day, on which a step must end.
func (m *Model) surgeryDays() (days []float64) {
	for _, s := range m.problem.Surgeries {
		isKnown := func(day float64) bool { return isSameTime(day, s.Day) }
		if s.Day > 0 && s.Day < m.days[len(m.days)-1] && !slices.ContainsFunc(m.days, isKnown) && !slices.ContainsFunc(days, isKnown) {
			days = append(days, s.Day)
		}
	}
	return days
}

func isSameTime(a, b float64) bool { return math.Abs(a-b) <= instant*math.Abs(a) }
