package command

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// noiseEstimate is a factor on the experiment's noise variance, and what called for it.
type noiseEstimate struct {
	factor float64
	source result.NoiseSource
}

func (e noiseEstimate) atLeast(factor float64, source result.NoiseSource) noiseEstimate {
	if factor > e.factor {
		return noiseEstimate{factor, source}
	}
	return e
}

// noiseReader reads the signs of the noise in fits of the user's scans.
type noiseReader struct {
	fitted  []study.Scan
	scans   laplace.Data // the same, as observations
	options design.Options

	mesh *float64 // what its error calls for, once that is known
}

// read returns what the residuals of a fit and the error of the mesh call for, and the states
// of that fit. The factor is 0 if no scan tells of the noise.
func (n *noiseReader) read(ctx context.Context, backend *tasks.Dispatcher, fit *laplace.Posterior) (noiseEstimate, [][]float64, error) {
	parameter := experiment.Parameter(backend.Experiment, fit.MAP)
	states, err := backend.Solve(ctx, parameter)
	if err != nil {
		return noiseEstimate{}, nil, err
	}
	levels := n.residuals(backend.View, fit.MAP, states)
	if levels == nil {
		return noiseEstimate{}, states, nil
	}
	if n.mesh == nil {
		squares, err := n.meshError(ctx, backend, parameter, states)
		if n.mesh = new(noise.Hiding(squares)); err != nil {
			return noiseEstimate{}, nil, err
		}
	}
	return noiseEstimate{noise.Factor(levels, fit.DegreesOfFreedom()), result.FromResiduals}.atLeast(*n.mesh, result.FromMesh), states, nil
}

// meshError returns the sum of squares by which a finer mesh moves the densities that were
// scanned, in units of the experiment's noise. It is that of the worst scan.
func (n *noiseReader) meshError(ctx context.Context, backend *tasks.Dispatcher, parameter []float64, states [][]float64) (squares float64, err error) {
	finer, err := backend.Finer(ctx, parameter, n.scans)
	if finer == nil {
		return 0, err
	}
	e := backend.Experiment
	for i, scan := range n.scans {
		if n.fitted[i].Day > 0 && n.fitted[i].HasDensity() {
			change := floats.SubTo(make([]float64, len(states[scan.Day])), finer[scan.Day], states[scan.Day])
			measured := backend.Likelihood().Read(e.FieldToOutput(change))
			squares = max(squares, kernel.Dot(measured, measured))
		}
	}
	return squares, nil
}

// missOfLatest returns how far a fit without the latest scan lies from one with it, whose
// states are given, in the first quantity on that day. The unit is the earlier fit's deviation.
func (n *noiseReader) missOfLatest(ctx context.Context, fitter *tasks.Dispatcher, states [][]float64) (float64, error) {
	last := len(n.scans) - 1
	if last == 0 || n.fitted[last-1].Day == 0 {
		return 0, nil
	}
	early, err := fitter.Condition(ctx, fitter.ReduceScans(n.scans[:last]), n.options)
	if err != nil || early.Stop == laplace.Failed {
		return 0, err
	}
	e, day := fitter.Experiment, n.scans[last].Day
	foreseen, err := fitter.Solve(ctx, experiment.Parameter(e, fitter.Expand(early).MAP))
	if err != nil {
		return 0, err
	}
	draws, err := fitter.Draw(ctx, tasks.Belief{Gaussian: early}, n.options.Seed, 2*kernel.Lanes, nil)
	if err != nil || len(draws.Solved) < kernel.Lanes {
		return 0, err
	}
	return (e.Quantities(states[day])[0] - e.Quantities(foreseen[day])[0]) / stat.StdDev(draws.Quantity(day, 0), nil), nil
}

// residuals returns those of all scans in units of the experiment's noise, summed
// over ever larger blocks: of the mesh, or else of each sensor's days.
func (n *noiseReader) residuals(view *experiment.View, z []float32, states [][]float64) [][]float64 {
	scans := n.scans
	var levels [][]float64
	if pictures, ok := experiment.PicturesOf(view.Experiment); ok {
		for i, scan := range n.fitted {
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
			if n.fitted[k].IsBelow(i) {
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

// remedies returns what the study could be given, now that its intervals have missed a scan.
// Where the noise that it states is too low, that is all.
func remedies(ctx context.Context, lab *Lab) []string {
	const tooLow = 2
	pictures, whole := experiment.PicturesOf(lab.experiment)
	if !whole || len(lab.fitted) == 0 {
		return lab.definition.Extensions
	}
	if lab.Study.EstimateNoise {
		return append([]string{check.MoreNoise(lab.exact.NoiseFactor() * pictures.NoiseVariance())}, lab.definition.Extensions...)
	}
	reader := noiseReader{fitted: lab.fitted, scans: lab.belief.scans}
	if e, _, err := reader.read(ctx, lab.backend, lab.belief.Posterior); err == nil && e.factor > tooLow {
		return []string{check.EnoughNoise(e.factor*pictures.NoiseVariance(), e.source)}
	}
	return lab.definition.Extensions
}
