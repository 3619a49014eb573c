package tumour

import (
	"errors"
	"fmt"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// advise adds to a failure the keys of the study that mend it.
func advise(err error) error {
	switch {
	case errors.Is(err, fem.ErrUndershoot):
		return fmt.Errorf(`%w (resolution under [mesh]; scheme = "split" under [time])`, err)
	case errors.Is(err, fem.ErrStiff):
		return fmt.Errorf(`%w (scheme = "split" under [time] has no such limit)`, err)
	}
	return err
}

// advised is a model whose failures come with advice.
type advised struct{ *fem.Model }

func (a advised) NewSolver() laplace.Solver { return advisedSolver{a.Model.NewSolver()} }

type advisedSolver struct{ laplace.Solver }

func (s advisedSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	failures := s.Solver.Forward(points, out)
	for i, err := range failures {
		failures[i] = advise(err)
	}
	return failures
}
