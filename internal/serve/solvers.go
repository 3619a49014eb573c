package serve

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// solvers has one for each request that runs at once. The protocol sends the input
// again with each derivative, so a request gets the solver that is at its input already.
type solvers struct {
	view  *experiment.View
	days  []int
	noise int // unknowns that are no input

	mutex sync.Mutex
	idle  []*solver // the longest idle first
}

type solver struct {
	laplace.Solver
	dims    laplace.Dims
	input   []float64 // of the last Forward, if that succeeded
	slopes  []float64 // of the experiment's warp there, or nil
	outputs laplace.Series
}

// at calls use with a solver whose last Forward was at an input.
func (p *solvers) at(input []float64, use func(*solver)) error {
	s := p.take(input)
	if !slices.Equal(s.input, input) {
		s.input = nil
		if err := p.solve(s, input); err != nil {
			p.giveBack(s)
			return err
		}
		s.input = input
	}
	use(s)
	p.giveBack(s)
	return nil
}

func (p *solvers) solve(s *solver, input []float64) error {
	if warped, ok := p.view.Experiment.(experiment.Warped); ok {
		linear, err := warped.Unwarp(input)
		if err != nil {
			return err
		}
		_, s.slopes = warped.Warp(linear)
	}
	z := p.view.ReduceParameter(experiment.Whitened(p.view.Experiment, input))
	return errors.Join(s.Forward(kernel.View(1, len(z), z), s.outputs)...)
}

// overSlopes overwrites a value for each unknown.
func (s *solver) overSlopes(values []float64) []float64 {
	for i, slope := range s.slopes {
		values[i] /= slope
	}
	return values
}

func (p *solvers) take(input []float64) *solver {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == 0 {
		model := p.view.Whole(experiment.NewErrand(context.Background()))
		return &solver{Solver: model.NewSolver(), dims: model.Dims(), outputs: model.Dims().NewSeries(1, p.days)}
	}
	i := max(slices.IndexFunc(p.idle, func(s *solver) bool { return slices.Equal(s.input, input) }), 0)
	s := p.idle[i]
	p.idle = slices.Delete(p.idle, i, i+1)
	return s
}

func (p *solvers) giveBack(s *solver) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, s)
}
