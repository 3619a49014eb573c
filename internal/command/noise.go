package command

import (
	"context"
	"math"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/laplace"
)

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
	for k, scan := range scans {
		for i, miss := range view.Likelihood().Misses(scan, view.Experiment.Whiten(scan.Day, states[scan.Day]), z) {
			if r.fitted[k].IsBelow(i) {
				continue // it has no miss to measure
			}
			if scan.Outputs != nil {
				i = scan.Outputs[i]
			}
			bySensor[i] = append(bySensor[i], miss)
		}
	}
	return noise.Runs(bySensor)
}
