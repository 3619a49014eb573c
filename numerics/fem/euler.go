package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const pastLastDay = "fem: a derivative is asked for past the last day of Forward"

// euler is backward Euler for one problem.
type euler struct {
	*Model
	implicit sparse.Inverse // (M + ΔtK)⁻¹
	stops    []stop         // of each day
}

// stop places a day among the steps. Its state is that of step, but for the
// share early of the one before.
type stop struct {
	step  int
	early float32
}

func newEuler(m *Model) (e *euler, err error) {
	const onGrid = 1e-6
	e = &euler{Model: m, implicit: m.consistent.implicit}
	for _, day := range m.days {
		steps := day / m.problem.Step
		if nearest := math.Round(steps); nearest > 0 && math.Abs(steps-nearest) <= onGrid {
			steps = nearest
		}
		e.stops = append(e.stops, stop{int(math.Ceil(steps)), float32(math.Ceil(steps) - steps)})
	}
	if m.problem.Step != m.consistent.step {
		e.implicit, err = m.consistent.factorStep(m.space, m.problem)
	}
	return e, err
}

// eulerSolver marches kernel.Lanes points, or directions, through time together.
type eulerSolver struct {
	*euler
	root batchRoot

	rate   kernel.Field   // Δt·eᵐ of each point
	states []kernel.Field // u at each step of the last Forward
	sweeps []int          // that the linearised equations take at each step
	steps  int            // of the last Forward

	// One point's rate and states, copied out for lanes of directions to share.
	sharedPoint  int
	sharedRate   []float32
	sharedStates [][]float32

	history        [3]kernel.Field
	dm, x, scratch kernel.Field
	carry          kernel.Field
}

func (e *euler) newSolver() laplace.Solver { return e.newEulerSolver() }

func (e *euler) newEulerSolver() *eulerSolver {
	s := &eulerSolver{euler: e, root: e.root().newBatch(), states: []kernel.Field{inEveryLane(e.initial)}, sweeps: []int{0}}
	for _, field := range []*kernel.Field{&s.rate, &s.history[0], &s.history[1], &s.history[2], &s.dm, &s.x, &s.scratch, &s.carry} {
		*field = e.newField()
	}
	return s
}

func (e *euler) states(parameter, _ []float64) ([][]float64, error) {
	s := e.newEulerSolver()
	for node, value := range parameter {
		s.rate.Node(node)[0] = e.rateOf(value)
	}
	if failures := s.march(1, e.stops[len(e.stops)-1].step); failures != nil {
		return nil, failures[0]
	}
	states := make([][]float64, len(e.stops))
	for day, at := range e.stops {
		states[day] = laneOf(s.between(at, s.states[at.step], s.states[at.step-1]), 0, e.nodes())
	}
	return states, nil
}

// rateOf returns Δt·eᵐ.
func (e *euler) rateOf(parameter float64) float32 {
	return float32(e.problem.Step * math.Exp(parameter))
}

func (s *eulerSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	s.root.colour(s.rate, points)
	for node, mean := range s.prior.mean {
		lanes := s.rate.Node(node)[:points.Rows]
		for lane, deviation := range lanes {
			lanes[lane] = s.rateOf(mean + float64(deviation))
		}
	}
	failures := s.march(points.Rows, s.lastStep(out))
	for day, at := range s.stops {
		if out[day].Rows > 0 {
			s.observe(out[day], s.between(at, s.states[at.step], s.states[at.step-1]))
		}
	}
	return failures
}

func (s *eulerSolver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	inBatches(directions.Rows, func(first, end int) {
		s.root.colour(s.dm, directions.RowRange(first, end))
		s.clearHistory()
		step := 0
		for day := range out.LastDay() + 1 {
			for step < s.stops[day].step {
				step++
				s.tangentStep(s.reaction(at, step), s.sweeps[step])
			}
			if out[day].Rows > 0 {
				s.observe(out[day].RowRange(first, end), s.between(s.stops[day], s.history[0], s.history[1]))
			}
		}
	})
}

func (s *eulerSolver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	inBatches(out.Rows, func(first, end int) {
		s.clearHistory()
		clear(s.dm)
		clear(s.carry)
		for step := s.lastStep(weights); step > 0; step-- {
			for day, stop := range s.stops {
				if share := stop.shareOf(step); share > 0 && weights[day].Rows > 0 {
					s.addObservationTransposed(s.carry, share, weights[day].RowRange(first, end))
				}
			}
			s.adjointStep(s.reaction(at, step), s.sweeps[step])
		}
		s.root.colourTransposed(out.RowRange(first, end), s.dm)
	})
}

func (at stop) shareOf(step int) float32 {
	switch step {
	case at.step:
		return 1 - at.early
	case at.step - 1:
		return at.early
	}
	return 0
}

// between returns the state at a stop, given those at its step and the one before.
func (s *eulerSolver) between(at stop, state, before kernel.Field) kernel.Field {
	if at.early == 0 {
		return state
	}
	clear(s.x)
	kernel.Axpy(1-at.early, state, s.x)
	kernel.Axpy(at.early, before, s.x)
	return s.x
}

func (s *eulerSolver) lastStep(series laplace.Series) int {
	if day := series.LastDay(); day >= 0 {
		return s.stops[day].step
	}
	return 0
}

// observe sets the rows of out to the lanes of Lᵀu/σ.
func (s *eulerSolver) observe(out kernel.Matrix, u kernel.Field) {
	s.massRoot.Apply(s.scratch, u)
	kernel.Scale(float32(1/s.noiseDeviation()), s.scratch)
	storeLanes(out, s.scratch)
}

// addObservationTransposed adds a share of Ly/σ, for each row y, to the lanes of sum.
func (s *eulerSolver) addObservationTransposed(sum kernel.Field, share float32, rows kernel.Matrix) {
	loadLanes(s.scratch, rows)
	s.massRoot.ApplyTransposed(s.scratch)
	kernel.Axpy(share*float32(1/s.noiseDeviation()), s.scratch, sum)
}
