package tasks

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// accuracy simulates a sample by FEM, and measures the surrogate's errors on it
// as the paper defines them.
func (e *executor) accuracy(a assignment) *wire.Accuracy {
	a.usage.Backend = experiment.FEM
	exact, reduced := e.workerOf(a.exact), e.workerOf(a.view)
	defer reduced.TakeEffort()
	defer addEffort(a.usage, exact, time.Now())

	var accuracy wire.Accuracy
	sample, err := exact.Simulate(a.stage, int(a.GetSample()))
	if err == nil {
		accuracy.Inversions, err = a.compareInversions(exact, reduced, sample)
	}
	if err == nil {
		accuracy.StateErrors, accuracy.JacobianErrors, err = e.compareOutputs(a, sample.Parameter)
	}
	if err != nil {
		a.usage.FailedSolves++
		return &wire.Accuracy{Failure: encodeError(err)}
	}
	a.usage.InformationGains = int64(len(a.designs))
	return &accuracy
}

func (a assignment) compareInversions(exact, reduced *design.Worker, sample design.Sample) ([]*wire.Inversion, error) {
	seen := design.Sample{Parameter: a.view.Surrogate.ReduceParameter(sample.Parameter)}
	for day, values := range sample.Values {
		seen.Values = append(seen.Values, a.view.Reduce(day, values))
	}
	truths, errExact := exact.Posteriors(a.stage, sample, a.designs)
	guesses, errReduced := reduced.Posteriors(a.stage, seen, a.designs)
	if err := errors.Join(errExact, errReduced); err != nil {
		return nil, err
	}
	withoutVectors := func(p *laplace.Posterior) *wire.Posterior {
		return encodePosterior(&laplace.Posterior{Summary: p.Summary, Eigenvalues: p.Eigenvalues})
	}
	var inversions []*wire.Inversion
	for i, truth := range truths {
		if err := errors.Join(truth.Err, guesses[i].Err); err != nil {
			return nil, err
		}
		field, miss := experiment.Parameter(a.view.Experiment, truth.MAP), experiment.Parameter(a.view.Experiment, a.view.Surrogate.ExpandParameter(guesses[i].MAP))
		floats.Sub(miss, field)
		inversions = append(inversions, &wire.Inversion{
			Fem: withoutVectors(truth), Surrogate: withoutVectors(guesses[i]), MapError: a.view.Experiment.Norm(miss) / a.view.Experiment.Norm(field),
		})
	}
	return inversions, nil
}

// compareOutputs returns each day's error in the whole state, and in the reduced
// Jacobian UJVᵀ.
func (e *executor) compareOutputs(a assignment, z []float32) (states, jacobians []float64, err error) {
	surrogate := a.view.Surrogate
	basis := surrogate.InputBasis()
	values, slopes, errExact := e.linearize(a.exact, z, basis)
	guesses, guessedSlopes, errReduced := e.linearize(a.view, surrogate.ReduceParameter(z), kernel.Identity(basis.Rows))
	if err := errors.Join(errExact, errReduced); err != nil {
		return nil, nil, err
	}
	reducedSlopes := kernel.NewMatrix(basis.Rows, surrogate.Dims().Outputs)
	for day := range values {
		kernel.MulT(reducedSlopes, slopes[day], surrogate.OutputBasis())
		states = append(states, relativeError(surrogate.ExpandOutput(day, guesses[day].Data), values[day].Data))
		jacobians = append(jacobians, relativeError(guessedSlopes[day].Data, reducedSlopes.Data))
	}
	return states, jacobians, nil
}

func (e *executor) linearize(view *experiment.View, z []float32, directions kernel.Matrix) (values, slopes laplace.Series, err error) {
	dims, solver := view.Whole(&e.errand).Dims(), e.solverOf(view)
	values, slopes = dims.NewSeries(1, dims.AllDays()), dims.NewSeries(directions.Rows, dims.AllDays())
	if err = errors.Join(solver.Forward(kernel.View(1, len(z), z), values)...); err == nil {
		solver.Tangent(0, directions, slopes)
	}
	return values, slopes, err
}

// relativeError overwrites got.
func relativeError(got, want []float32) float64 {
	kernel.Axpy(-1, want, got)
	return math.Sqrt(kernel.Dot(got, got) / max(kernel.Dot(want, want), math.SmallestNonzeroFloat32))
}

// timeForward books the time of one forward solve in a full batch.
func (e *executor) timeForward(a assignment) error {
	const duration = 300 * time.Millisecond
	dims, solver := a.view.Whole(&e.errand).Dims(), e.solverOf(a.view)
	points, outputs := kernel.NewMatrix(dims.Batch, dims.Parameters), dims.NewSeries(dims.Batch, dims.AllDays())
	laplace.FillNormal(laplace.NewStream(0), points.Data)
	if err := errors.Join(solver.Forward(points, outputs)...); err != nil {
		return err
	}
	start, solves := time.Now(), 0
	for ; time.Since(start) < duration; solves += dims.Batch {
		solver.Forward(points, outputs)
	}
	a.usage.ForwardSeconds = time.Since(start).Seconds() / float64(solves)
	return nil
}
