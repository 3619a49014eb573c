package command

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
// faults. states are those of its MAP point, or nil.
func describeFit(lab *Lab, states [][]float64) *result.Fit {
	b := lab.belief
	if len(b.scans) == 0 {
		return nil
	}
	f := describeBelief(lab, b)
	if f.GrowthVarianceFactor = b.fieldFactor; lab.Study.EstimateNoise {
		f.NoiseFactor, f.NoiseSource = lab.exact.NoiseFactor(), b.noiseSource
	}
	if lab.experiment.Unknowns().Noise > 0 { // the cost has the logarithm of such a noise too
		f.Misfit = f.ExpectedMisfit
		if states != nil {
			misses := missesOf(lab, states)
			f.Misfit = floats.Dot(misses, misses) / float64(len(misses))
		}
	}
	if states == nil {
		return f
	}
	for _, scan := range lab.fitted {
		f.Scans = append(f.Scans, fittedAgreement(lab, states[lab.position(scan.Day)], scan))
	}
	if fronts, ok := lab.experiment.(experiment.Fronts); ok {
		f.FrontSpeeds = describeSpeeds(b.Posterior, b.draws(lab.backend.View, lab.Options.Seed), fronts.FrontSpeeds(states[b.scans[len(b.scans)-1].Day]))
	}
	if pictures, ok := experiment.PicturesOf(lab.experiment); ok {
		f.NoiseVariance = f.NoiseFactor * pictures.NoiseVariance()
	}
	if _, ok := experiment.PicturesOf(lab.experiment); ok && !showsOutlines(lab) {
		doubt := check.PoorFit(unexplained(lab, states), lab.definition.Extensions)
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

// describeBelief is the part of describeFit that any belief has.
func describeBelief(lab *Lab, b belief) *result.Fit {
	unknowns := lab.experiment.Unknowns()
	f := &result.Fit{
		Days: lab.daysAt(b.scans.Days()), InformationGain: b.InformationGain(), EigenvalueTerm: b.EigenvalueTerm, MAPTerm: b.MAPTerm,
		Eigenvalues: b.Eigenvalues, Converged: b.Stop == laplace.Converged, NewtonIterations: b.NewtonIterations, CGIterations: b.CGIterations,
		Scalars: describeScalars(b.Posterior, b.draws(lab.backend.View, lab.Options.Seed), unknowns.Scalars),
	}
	misfit, count := b.Misfit, float64(b.scans.Count())
	if lab.backend.ReducesScans() {
		misfit += judgeReducedFit(lab, b) / lab.exact.NoiseFactor()
	}
	expected := b.noiseLeft(b.scans.Count())
	f.Misfit, f.ExpectedMisfit = misfit/count, expected/count
	if d := b.chains; d != nil {
		draws := b.reduced.Draws.Rows
		f.Sampler = &result.Sampler{
			Chains: d.Chains, Draws: draws, EffectiveDraws: math.Round(min(d.EffectiveDraws, float64(draws))), RHat: d.RHat,
			Divergences: d.Divergences, Gradients: d.Gradients, Converged: d.Converged(),
		}
		lab.warn(check.Chains(*d), check.RoughMAP(b.Summary))
	} else if f.Pool = judgePool(lab, b.pool); f.Pool == nil {
		lab.warn(check.Convergence(b.Summary), b.doubt)
	}
	f.Modes = describeModes(lab, b)
	if f.Poor = !f.Settled(); f.Poor {
		return f // the other checks would blame the scans for the search's fault
	}
	// A noise that is an unknown suits any misfit, and counts near 0 or readings below a limit have little.
	if likelihood := lab.exact.Likelihood(); !lab.Study.EstimateNoise && likelihood.Own.Rows == 0 {
		smoothed := likelihood.Link != nil || slices.ContainsFunc(lab.fitted, func(s study.Scan) bool { return s.Image != nil })
		noisy := check.Misfit(misfit, expected, smoothed, cmp.Or(lab.definition.NoiseKey, "noise_variance"))
		lab.warn(noisy)
		f.Poor = noisy != "" && misfit > expected
	}
	rest, distant := "the parameter as a whole", ""
	if unknowns.Mesh != nil {
		rest = "the field"
	}
	f.Far, distant = check.Far(f.Scalars, rest, b.MAPTerm, b.DegreesOfFreedom())
	lab.warn(distant, judgeRank(lab, b.Eigenvalues))
	return f
}

// noiseLeft returns the sum of squares that noise leaves in count values, of which
// a fit takes up one for each degree of freedom.
func (b belief) noiseLeft(count int) float64 { return max(float64(count)-b.DegreesOfFreedom(), 1) }

// missesOf returns those of every scan at the MAP point.
func missesOf(lab *Lab, states [][]float64) (misses []float64) {
	for _, scan := range lab.belief.scans {
		misses = append(misses, lab.exact.Likelihood().Misses(scan, lab.experiment.Whiten(scan.Day, states[scan.Day]), lab.belief.MAP)...)
	}
	return misses
}

func unexplained(lab *Lab, states [][]float64) float64 {
	var values []float64
	for _, scan := range lab.belief.scans {
		values = append(values, each.Convert[float64](scan.Values)...)
	}
	return noise.Unexplained(missesOf(lab, states), values)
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
