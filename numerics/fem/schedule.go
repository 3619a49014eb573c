package fem

import (
	"math"
	"slices"
)

// move is one part of a split step: diffusion, growth and then a kill, or an event.
type move struct {
	from, to float64
	diffuses bool
	event    event  // or nil
	kills    []term // −log survival = Σ weight·exp(deviation)
	parts    []part // if kills cut the growth
	drift    []term // the mean of log τ = Σ weight·deviation
	day      int    // that it ends on, or −1
}

// term weighs one entry of a tail.
type term struct {
	entry  int
	weight float64
}

// firstCuts end the first steps, in units of Step. They follow a sharp start.
var firstCuts = []float64{1. / 16, 1. / 8, 1. / 4, 1. / 2, 3. / 4, 1, 1.5, 2}

// instant is the relative difference within which two times are the same.
const instant = 1e-9

// stepEnds returns the times at which steps end. Between two days they are equal.
func (m *Model) stepEnds() []float64 {
	step, days := m.problem.Step, slices.Concat(m.surgeryDays(), m.days)
	landmarks := slices.DeleteFunc(slices.Clone(days), func(day float64) bool { return day == 0 })
	for _, cut := range firstCuts {
		isNear := func(day float64) bool { return math.Abs(day-cut*step) < step/64 }
		// A grown start is smooth, and a measured one needs no steps too short to smooth it.
		isSmooth := m.problem.Seed != nil && (!m.problem.Seed.IsMeasured || cut < 1 && m.usualStiffness(cut*step) < 1.8)
		if cut*step < days[len(days)-1] && !slices.ContainsFunc(days, isNear) && !isSmooth {
			landmarks = append(landmarks, cut*step)
		}
	}
	slices.Sort(landmarks)
	var ends []float64
	from := 0.0
	for _, to := range landmarks {
		steps := math.Ceil((to - from) / step * (1 - instant))
		for k := 1.0; k < steps; k++ {
			ends = append(ends, from+(to-from)*k/steps)
		}
		ends, from = append(ends, to), to
	}
	return ends
}

// schedule lists the moves of Strang's splitting: growth to the middle of a step,
// diffusion over all of it, and growth to its end, which runs on into the next
// step unless a day or a surgery falls there.
func (m *Model) schedule() (moves []move, err error) {
	if m.problem.Seed != nil {
		if moves, err = m.lead(); err != nil {
			return nil, err
		}
	}
	treatment := m.newTreatment()
	grown, diffused, day, led := 0.0, 0.0, 0, len(moves)
	growTo := func(time float64) {
		moves, grown = append(moves, treatment.growth(grown, time)...), time
	}
	surgeriesAt := func(time float64) []move {
		return m.resections(time, func(day float64) bool { return isSameTime(time, day) })
	}
	if m.days[0] == 0 {
		moves[led-1].day, day = 0, 1
	}
	moves = append(moves, surgeriesAt(0)...)
	for _, end := range m.stepEnds() {
		growTo((diffused + end) / 2)
		moves, diffused = append(moves, move{from: diffused, to: end, diffuses: true, day: -1}), end
		surgeries := surgeriesAt(end)
		if end == m.days[day] || surgeries != nil {
			growTo(end)
		}
		if end == m.days[day] {
			moves[len(moves)-1].day = day
			day++
		}
		moves = append(moves, surgeries...)
	}
	for i := led; i < len(moves); i++ {
		moves[i].drift = m.tail.meanDrift(moves[i].from, moves[i].to)
	}
	return moves, nil
}

// meanDrift returns the mean of log τ over a time. It is linear within a day.
func (t tail) meanDrift(from, to float64) (terms []term) {
	if to == from {
		return nil
	}
	for day := int(from); day < t.driftDays && float64(day) < to; day++ {
		start, end := max(from, float64(day)), min(to, float64(day+1))
		share, middle := (end-start)/(to-from), (start+end)/2-float64(day)
		if day > 0 {
			terms = append(terms, term{len(t.unknowns) + day - 1, share * (1 - middle)})
		}
		terms = append(terms, term{len(t.unknowns) + day, share * middle})
	}
	return terms
}
