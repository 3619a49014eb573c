package command

import (
	"cmp"
	"context"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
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
	fitted []study.Scan
	scans  laplace.Data // the same, as observations

	mesh func() (float64, error) // its error at the first fit
}

// read returns what the residuals of a fit and the error of the mesh call for. The factor
// is 0 if no scan tells of the noise.
func (n *noiseReader) read(ctx context.Context, backend *tasks.Dispatcher, fit *laplace.Posterior) (noiseEstimate, error) {
	if n.mesh == nil {
		n.mesh = later(func() (float64, error) { return backend.MeshError(ctx, fit.MAP, n.scans, n.densityDays()) })
	}
	states, err := backend.Solve(ctx, experiment.Parameter(backend.Experiment, fit.MAP))
	var levels [][]float64
	if err == nil {
		levels = n.residuals(backend.View, fit.MAP, states)
	}
	squares, errOfMesh := n.mesh()
	if err = cmp.Or(err, errOfMesh); err != nil || levels == nil {
		return noiseEstimate{}, err
	}
	return noiseEstimate{noise.Factor(levels, fit.DegreesOfFreedom()), result.FromResiduals}.atLeast(noise.Hiding(squares), result.FromMesh), nil
}

// densityDays returns those of the scans that measure what the model has grown.
func (n *noiseReader) densityDays() (days []int) {
	for i, scan := range n.fitted {
		if scan.Day > 0 && scan.HasDensity() {
			days = append(days, n.scans[i].Day)
		}
	}
	return days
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
	if e, err := reader.read(ctx, lab.backend, lab.belief.Posterior); err == nil && e.factor > tooLow {
		return []string{check.EnoughNoise(e.factor*pictures.NoiseVariance(), e.source)}
	}
	return lab.definition.Extensions
}
