package command

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// describeFit puts the belief of the user's scans into numbers, and warns of its
// faults. states are those of its MAP point, and mean is the Gaussian at its mean;
// either may be nil.
func describeFit(lab *Lab, states [][]float64, mean *laplace.Posterior) *result.Fit {
	b := lab.belief
	if len(b.scans) == 0 {
		return nil
	}
	f := &result.Fit{
		Days: lab.daysAt(b.scans.Days()), InformationGain: b.InformationGain(), EigenvalueTerm: b.EigenvalueTerm, MAPTerm: b.MAPTerm,
		Eigenvalues: b.Eigenvalues, Converged: b.Stop == laplace.Converged, NewtonIterations: b.NewtonIterations, CGIterations: b.CGIterations,
		Scalars: describeScalars(lab, b.Posterior, mean),
	}
	misfit, poor := judgeFit(lab, b)
	count := float64(b.scans.Count())
	f.Misfit, f.ExpectedMisfit, f.Poor = misfit/count, b.noiseLeft(b.scans.Count())/count, poor
	lab.warn(check.Skew(f.Scalars))
	if lab.Study.EstimateNoise {
		f.NoiseFactor = lab.exact.NoiseFactor()
	}
	if states == nil {
		return f
	}
	for _, scan := range lab.fitted {
		f.Scans = append(f.Scans, agreement(lab, states[lab.position(scan.Day)], scan))
	}
	if fronts, ok := lab.experiment.(experiment.Fronts); ok {
		f.FrontSpeeds = describeSpeeds(cmp.Or(mean, b.Posterior), fronts.FrontSpeeds(states[b.scans[len(b.scans)-1].Day]))
	}
	if pictures, ok := experiment.PicturesOf(lab.experiment); ok {
		f.NoiseVariance = f.NoiseFactor * pictures.NoiseVariance()
	}
	if _, ok := experiment.PicturesOf(lab.experiment); ok && !showsOutlines(lab) {
		doubt := check.PoorFit(unexplained(lab, states), lacks(lab))
		lab.warn(doubt)
		f.Poor = f.Poor || doubt != ""
	}
	return f
}

// showsOutlines reports whether scans do. Their misfit is no χ², since most nodes are certain.
func showsOutlines(lab *Lab) bool {
	_, outlined := lab.experiment.(experiment.Outlined)
	return outlined
}

func describeScalars(lab *Lab, mode, mean *laplace.Posterior) map[string]result.Scalar {
	scalars := map[string]result.Scalar{}
	for _, s := range lab.experiment.Unknowns().Scalars {
		value, std := estimate(mode, s)
		centre, spread := estimate(cmp.Or(mean, mode), s)
		scalars[s.Name] = result.Scalar{
			Value: value, Std: std, Mean: centre, Low: centre - result.Z95*spread, High: centre + result.Z95*spread,
			PriorMean: s.Mean, PriorStd: math.Sqrt(kernel.Dot(s.Gradient, s.Gradient)),
		}
	}
	return scalars
}

func describeSpeeds(p *laplace.Posterior, logarithms []experiment.Scalar) map[string]result.Interval {
	speeds := map[string]result.Interval{}
	for _, s := range logarithms {
		value, std := estimate(p, s)
		speeds[s.Name] = result.Interval{Value: math.Exp(value), Low: math.Exp(value - result.Z95*std), High: math.Exp(value + result.Z95*std)}
	}
	return speeds
}

func estimate(p *laplace.Posterior, s experiment.Scalar) (value, std float64) {
	return s.Mean + kernel.Dot(s.Gradient, p.MAP), p.DeviationAlong(s.Gradient)
}

// noiseLeft returns the sum of squares that noise leaves in count values, of which
// a fit takes up one for each degree of freedom.
func (b belief) noiseLeft(count int) float64 { return max(float64(count)-b.DegreesOfFreedom(), 1) }

func unexplained(lab *Lab, states [][]float64) float64 {
	var misses, values []float64
	for _, scan := range lab.belief.scans {
		misses = append(misses, lab.exact.Likelihood().Misses(scan, lab.experiment.Whiten(scan.Day, states[scan.Day]), lab.belief.MAP)...)
		values = append(values, each.Convert[float64](scan.Values)...)
	}
	return noise.Unexplained(misses, values)
}

// judgeFit warns of scans that the model, its prior or its noise do not explain.
// It returns the sum of squares, and whether the fit is in doubt.
func judgeFit(lab *Lab, b belief) (misfit float64, poor bool) {
	freedom, misfit := b.DegreesOfFreedom(), b.Misfit
	if lab.backend.ReducesScans() {
		misfit += judgeReducedFit(lab, b) / lab.exact.NoiseFactor()
	}
	expected := b.noiseLeft(b.scans.Count())
	smoothed := slices.ContainsFunc(lab.fitted, func(s study.Scan) bool { return s.Image != nil })
	if b.Stop != laplace.Converged {
		// The other checks would blame the scans for the search's fault.
		lab.warn(check.Convergence(b.Summary))
		return misfit, true
	}
	noisy, distant := "", check.Prior(b.MAPTerm, freedom)
	if !lab.Study.EstimateNoise && !showsOutlines(lab) {
		noisy = check.Misfit(misfit, expected, smoothed)
	}
	lab.warn(noisy, distant, judgeRank(lab, b.Eigenvalues))
	return misfit, distant != "" || noisy != "" && misfit > expected
}

func judgeRank(lab *Lab, eigenvalues []float64) string {
	parameters := lab.experiment.Dims().Parameters
	if surrogate := lab.backend.Surrogate; surrogate != nil {
		if len(eigenvalues) < parameters {
			eigenvalues = eigenvalues[:min(len(eigenvalues), surrogate.Rank())]
		}
		return check.Rank(eigenvalues, parameters, "input_rank and output_rank under [lano]")
	}
	return check.Rank(eigenvalues, parameters, "rank under [design]")
}

// judgeReducedFit returns the misfit outside the surrogate's modes, in units of
// the experiment's own noise.
func judgeReducedFit(lab *Lab, b belief) (unseen float64) {
	surrogate, count := lab.backend.Surrogate, 0
	for _, scan := range b.scans {
		reduced := surrogate.ReduceOutput(scan.Day, scan.Values)
		lab.warn(check.Novelty(lab.days[scan.Day], surrogate.Novelty(scan.Day, reduced)/math.Sqrt(lab.exact.NoiseFactor())))
		rest := surrogate.ExpandOutput(scan.Day, reduced)
		kernel.Axpy(-1, scan.Values, rest)
		unseen, count = unseen+kernel.Dot(rest, rest), count+len(reduced)
	}
	lab.warn(check.ReducedMisfit(b.Misfit, b.noiseLeft(count)))
	return unseen
}

// lacks returns what the study could add to its model.
func lacks(lab *Lab) []string {
	missing := slices.Clone(lab.definition.Extensions)
	if !lab.Study.EstimateNoise {
		missing = append(missing, `noise_variance = "estimate"`)
	}
	return missing
}
