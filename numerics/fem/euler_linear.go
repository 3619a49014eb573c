package fem

import (
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// linearTolerance is the relative error that one step may leave in a derivative.
const linearTolerance = 1e-4

// linearSweeps returns how often the linearised equations iterate at a step. It
// is fixed by the forward solve, not by the direction, so that the tangent is
// exactly linear and the adjoint is exactly its transpose.
//
// A parabola needs three steps of history, misses growth at rate q by q³, and
// multiplies an alternating error by 7, which the sweeps must damp.
func linearSweeps(step int, rates []rateRange, guessError float64) int {
	const slowest = 0.95
	contraction := 0.0
	for _, r := range rates {
		contraction, guessError = max(contraction, min(r.largest, slowest)), max(guessError, r.mean*r.mean*r.mean)
	}
	if step <= 3 {
		guessError = 1
	}
	sweeps := 1
	for left := contraction; left*guessError > linearTolerance || 7*left > 1; left *= contraction {
		sweeps++
	}
	return sweeps
}

// tangentStep iterates v ← P(previous + rate·((1−2u)v + u(1−u)dm)) from a
// parabola through s.history, and makes v the newest entry there.
func (s *eulerSolver) tangentStep(reaction kernel.Reaction, sweeps int) {
	previous, v := s.history[0], s.history[2]
	kernel.Extrapolate(v, previous, s.history[1], v)
	for range sweeps {
		reaction.Tangent(v, previous, v, s.dm)
		s.diffuse(s.x, v)
		s.x, v = v, s.x
	}
	s.history = [3]kernel.Field{v, previous, s.history[1]}
}

// adjointStep is the transpose of tangentStep. s.history holds the weights of
// the first guesses of the three later steps, and s.carry all other weight on
// this step's v; it leaves them ready for the step before.
func (s *eulerSolver) adjointStep(reaction kernel.Reaction, sweeps int) {
	w := s.history[2]
	kernel.Extrapolate(w, s.history[0], s.history[1], w)
	kernel.Axpy(1, s.carry, w)
	clear(s.carry)
	for range sweeps {
		s.implicit.Apply(w)
		s.consistent.massSweep.Apply(s.x, w)
		reaction.Adjoint(s.x, s.carry, w, s.dm)
	}
	s.history = [3]kernel.Field{w, s.history[0], s.history[1]}
}

func (s *eulerSolver) clearHistory() {
	for _, field := range s.history {
		clear(field)
	}
}

// reaction returns the growth at a step, of one point or of each.
func (s *eulerSolver) reaction(at, step int) kernel.Reaction {
	if step > s.steps {
		panic(pastLastDay)
	}
	if at == laplace.EachPoint {
		return kernel.Reaction{Rate: s.rate, U: s.states[step]}
	}
	if at != s.sharedPoint {
		s.share(at)
	}
	return kernel.Reaction{Rate: s.sharedRate, U: s.sharedStates[step]}
}

func (s *eulerSolver) share(point int) {
	s.sharedPoint = point
	s.sharedRate = appendLane(s.sharedRate[:0], s.rate, point)
	for step := range s.steps + 1 {
		if step == len(s.sharedStates) {
			s.sharedStates = append(s.sharedStates, nil)
		}
		s.sharedStates[step] = appendLane(s.sharedStates[step][:0], s.states[step], point)
	}
}
