package command

import (
	"context"
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/kernel"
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

// fitSubject fits the user's scans. Where the study leaves the noise open, it
// fits and estimates the noise in turn, and returns the factor on its first guess.
func fitSubject(ctx context.Context, backend *tasks.Dispatcher, r *Request) (b belief, noiseFactor float64, err error) {
	const mostRounds, settled = 5, 1.25
	scans := each.Map(r.fitted, func(s study.Scan) laplace.Observation { return backend.Experiment.Observe(r.position(s.Day), s) })
	noiseFactor = 1
	for round := 1; ; round++ {
		noisy := backend.WithNoise(noiseFactor)
		if b, err = fit(ctx, noisy, r, scans); err != nil || !r.Study.EstimateNoise || len(scans) == 0 || round == mostRounds {
			return b, noiseFactor, err
		}
		states, err := backend.Solve(ctx, b.parameter(backend.Experiment))
		if err != nil {
			return b, noiseFactor, fmt.Errorf("estimating the noise: %w", err)
		}
		next := noise.Factor(residuals(backend.View, r, scans, states), b.DegreesOfFreedom())
		if math.Abs(math.Log(next/noiseFactor)) < math.Log(settled) {
			return b, noiseFactor, nil
		}
		noiseFactor = next
	}
}

// residuals returns those of all scans in units of the experiment's noise, summed
// over ever larger blocks: of the mesh, or else of each sensor's days.
func residuals(view *experiment.View, r *Request, scans laplace.Data, states [][]float64) [][]float64 {
	var levels [][]float64
	if spatial, ok := wholeScans(view.Experiment); ok {
		for i, scan := range r.fitted {
			for level, blocks := range spatial.Residuals(states[scans[i].Day], scan.Values) {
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
		for i, miss := range missesOf(view, scan, states[scan.Day]) {
			if scan.Outputs != nil {
				i = scan.Outputs[i]
			}
			bySensor[i] = append(bySensor[i], miss)
		}
	}
	return noise.Runs(bySensor)
}

// missesOf returns scan − state for each value that was measured, in units of
// the experiment's noise.
func missesOf(view *experiment.View, scan laplace.Observation, state []float64) []float64 {
	misses := view.Measure(view.Experiment.Whiten(scan.Day, state))
	kernel.Scale(-1, misses)
	kernel.Axpy(1, scan.Values, misses)
	if scan.Outputs != nil {
		misses = each.At(misses, scan.Outputs)
	}
	return each.Convert[float64](misses)
}

// wholeScans returns the experiment if its scans are pictures of its whole state.
func wholeScans(e experiment.Experiment) (experiment.Spatial, bool) {
	spatial, ok := e.(experiment.Spatial)
	return spatial, ok && e.SensorRows().Rows == 0
}
