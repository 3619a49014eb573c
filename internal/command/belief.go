package command

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/laplace"
)

// belief is what some scans say, in the experiment's coordinates.
type belief struct {
	scans laplace.Data
	*laplace.Posterior
	reduced *laplace.Posterior // in the backend's coordinates
}

// fit returns the belief after scans, or the prior if there are none.
func fit(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data) (belief, error) {
	if len(scans) == 0 {
		return belief{Posterior: laplace.Prior(backend.Experiment.Dims()), reduced: laplace.Prior(backend.Dims())}, nil
	}
	reduced, err := backend.Condition(ctx, backend.ReduceScans(scans), r.Options)
	if err != nil {
		return belief{}, err
	}
	if reduced.Stop == laplace.Failed {
		return belief{}, fmt.Errorf("fitting the scans of days %v: %w", r.daysAt(scans.Days()), reduced.Err)
	}
	return belief{scans, backend.Expand(reduced), reduced}, nil
}

// parameter returns the MAP point in the user's coordinates, or nil for the prior mean.
func (b belief) parameter(e experiment.Experiment) []float64 {
	if len(b.scans) == 0 {
		return nil
	}
	return experiment.Parameter(e, b.MAP)
}

// fitSubject fits the user's scans. It returns the dispatcher of that fit, for which
// the journal then has it.
func fitSubject(ctx context.Context, backend *tasks.Dispatcher, r *Request) (b belief, fitter *tasks.Dispatcher, err error) {
	scans := each.Map(r.fitted, func(s study.Scan) laplace.Observation { return backend.Experiment.Observe(r.position(s.Day), s) })
	if fitter = backend.WithNoise(1); r.Study.EstimateNoise && len(scans) > 0 {
		if fitter, err = estimateNoise(ctx, backend, r, scans); err != nil {
			return b, nil, fmt.Errorf("estimating the noise: %w", err)
		}
	}
	b, err = fit(ctx, fitter, r, scans)
	return b, fitter, err
}

// estimateNoise fits roughly and estimates the noise in turn. It returns a
// dispatcher with that noise, which starts from the last fit.
func estimateNoise(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data) (*tasks.Dispatcher, error) {
	const mostRounds, settled = 5, 1.25
	for round, fitter := 1, backend.WithNoise(1); ; round++ {
		near, err := fitter.Approach(ctx, fitter.ReduceScans(scans), r.Options.Rank)
		if err != nil {
			return nil, err
		}
		if near.Stop == laplace.Failed {
			return nil, near.Err
		}
		states, err := backend.Solve(ctx, experiment.Parameter(backend.Experiment, backend.Expand(near).MAP))
		if err != nil {
			return nil, err
		}
		levels := residuals(backend.View, r, scans, backend.Expand(near).MAP, states)
		if levels == nil {
			return fitter.StartingAt(near.MAP), nil
		}
		factor := noise.Factor(levels, near.DegreesOfFreedom())
		isSettled := math.Abs(math.Log(factor/fitter.NoiseFactor())) < math.Log(settled)
		if fitter = backend.WithNoise(factor).StartingAt(near.MAP); isSettled || round == mostRounds {
			return fitter, nil
		}
	}
}

// recentre returns the Gaussian at the mean of a belief, whose intervals hold
// more often than those around its MAP point. It is nil where no scalar needs one,
// and for a simulator, whose calls are too dear.
func recentre(ctx context.Context, lab *Lab, b belief) (*laplace.Posterior, error) {
	if _, density := lab.experiment.(experiment.Density); !density || len(b.scans) == 0 || b.Stop != laplace.Converged || lab.experiment.Unknowns().Scalars == nil {
		return nil, nil
	}
	const consequence = "so the intervals are around the MAP point, and may hold less often than they claim"
	// Its steps diverge along a direction that is left out and has an eigenvalue above 1.
	if values := b.Eigenvalues; len(values) < lab.backend.Dims().Parameters && slices.Min(values) > 1 {
		return nil, errors.New("the rank is too low for its search, " + consequence)
	}
	mean, err := lab.backend.Recentre(ctx, b.reduced, lab.backend.ReduceScans(b.scans), lab.Options.Rank)
	if err != nil {
		return nil, err
	}
	if mean.Stop != laplace.Converged {
		return nil, fmt.Errorf("its search stopped (%v), %s", mean.Stop, consequence)
	}
	return lab.backend.Expand(mean), nil
}

// residuals returns those of all scans in units of the experiment's noise, summed
// over ever larger blocks: of the mesh, or else of each sensor's days.
func residuals(view *experiment.View, r *Request, scans laplace.Data, z []float32, states [][]float64) [][]float64 {
	var levels [][]float64
	if pictures, ok := experiment.PicturesOf(view.Experiment); ok {
		for i, scan := range r.fitted {
			for level, blocks := range pictures.Residuals(states[scans[i].Day], scan) {
				if level == len(levels) {
					levels = append(levels, nil)
				}
				levels[level] = append(levels[level], blocks...)
			}
		}
		return levels
	}
	bySensor := make([][]float64, len(scans[0].Values))
	for _, scan := range scans {
		for i, miss := range view.Likelihood().Misses(scan, view.Experiment.Whiten(scan.Day, states[scan.Day]), z) {
			if scan.Outputs != nil {
				i = scan.Outputs[i]
			}
			bySensor[i] = append(bySensor[i], miss)
		}
	}
	return noise.Runs(bySensor)
}
