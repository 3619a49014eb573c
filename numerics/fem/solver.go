package fem

import (
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// solver marches kernel.Lanes points, or directions, through time together.
type solver struct {
	*Model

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

// NewSolver returns workspace for one goroutine. It grows to a field of
// kernel.Lanes float32 values a node for every time step.
func (m *Model) NewSolver() laplace.Solver { return m.newSolver() }

func (m *Model) newSolver() *solver {
	s := &solver{Model: m, states: []kernel.Field{m.newField()}, sweeps: []int{0}}
	for _, field := range []*kernel.Field{&s.rate, &s.history[0], &s.history[1], &s.history[2], &s.dm, &s.x, &s.scratch, &s.carry} {
		*field = m.newField()
	}
	for node, u := range m.initial {
		for lane := range kernel.Lanes {
			s.states[0].Node(node)[lane] = float32(u)
		}
	}
	return s
}

func (s *solver) Forward(points kernel.Matrix, out laplace.Series) []error {
	s.load(s.rate, points)
	s.priorRoot(s.rate)
	for node, mean := range s.prior.mean {
		lanes := s.rate.Node(node)[:points.Rows]
		for lane, deviation := range lanes {
			lanes[lane] = s.rateOf(mean + float64(deviation))
		}
	}
	failures := s.march(points.Rows, s.lastStep(out))
	for day, step := range s.problem.CandidateSteps {
		if out[day].Rows > 0 {
			s.observe(out[day], s.states[step])
		}
	}
	return failures
}

func (s *solver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	for first := 0; first < directions.Rows; first += kernel.Lanes {
		end := min(first+kernel.Lanes, directions.Rows)
		s.load(s.dm, directions.RowRange(first, end))
		s.priorRoot(s.dm)
		s.clearHistory()
		step := 0
		for day := range out.LastDay() + 1 {
			for step < s.problem.CandidateSteps[day] {
				step++
				s.tangentStep(s.reaction(at, step), s.sweeps[step])
			}
			if out[day].Rows > 0 {
				s.observe(out[day].RowRange(first, end), s.history[0])
			}
		}
	}
}

func (s *solver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	for first := 0; first < out.Rows; first += kernel.Lanes {
		end := min(first+kernel.Lanes, out.Rows)
		s.clearHistory()
		clear(s.dm)
		clear(s.carry)
		day := weights.LastDay()
		for step := s.lastStep(weights); step > 0; step-- {
			if day >= 0 && s.problem.CandidateSteps[day] == step {
				if weights[day].Rows > 0 {
					s.addObservationTransposed(s.carry, weights[day].RowRange(first, end))
				}
				day--
			}
			s.adjointStep(s.reaction(at, step), s.sweeps[step])
		}
		s.priorRootTransposed(s.dm)
		s.store(out.RowRange(first, end), s.dm)
	}
}

func (s *solver) lastStep(series laplace.Series) int {
	if day := series.LastDay(); day >= 0 {
		return s.problem.CandidateSteps[day]
	}
	return 0
}

// observe sets the rows of out to the lanes of Lᵀu/σ.
func (s *solver) observe(out kernel.Matrix, u kernel.Field) {
	s.massRoot.Apply(s.scratch, u)
	kernel.Scale(float32(1/s.noiseDeviation()), s.scratch)
	s.store(out, s.scratch)
}

// addObservationTransposed adds Ly/σ, for each row y, to the lanes of sum.
func (s *solver) addObservationTransposed(sum kernel.Field, rows kernel.Matrix) {
	s.load(s.scratch, rows)
	s.massRoot.ApplyTransposed(s.scratch)
	kernel.Axpy(float32(1/s.noiseDeviation()), s.scratch, sum)
}

// load sets the first lanes of field to rows, and the others to zero.
func (m *Model) load(field kernel.Field, rows kernel.Matrix) {
	if rows.Rows < kernel.Lanes {
		clear(field)
	}
	clear(field[m.nodes()*kernel.Lanes:])
	kernel.Transpose(m.lanes(field, rows.Rows), rows)
}

func (m *Model) store(rows kernel.Matrix, field kernel.Field) {
	kernel.Transpose(rows, m.lanes(field, rows.Rows))
}

func (m *Model) lanes(field kernel.Field, count int) kernel.Matrix {
	return kernel.View(m.nodes(), kernel.Lanes, field).ColRange(0, count)
}
