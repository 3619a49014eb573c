package workflow

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// farOut is the number of standard deviations that noise does not explain.
	farOut = 5
	// noiseMargin is how far off a user's noise variance may be without remark.
	noiseMargin = 0.25
	// Test errors above these change gains by several percent.
	poorStateError, poorJacobianError = 0.05, 0.15
	// An eigenvalue above shortRank adds over 0.03 nats, and so may the next.
	shortRank = 0.5
	// fewEffective is the share of inner samples below which weights are unreliable.
	fewEffective = 0.1
)

// checkFit warns of scans that the model, its prior or its noise do not explain.
// It returns the misfit over the number of measurements.
func (j *Job) checkFit(scans laplace.Data, posterior *laplace.Posterior) float64 {
	if len(scans) == 0 {
		return 0
	}
	if posterior.Stop != laplace.Converged {
		j.warn(fmt.Sprintf("the search for the MAP point of the scans did not converge (%v after %d steps)", posterior.Stop, posterior.NewtonIterations))
	}
	misfit := posterior.Misfit
	if j.engine.ReducesScans() {
		misfit += j.checkSurrogateFit(scans, posterior)
	}
	ratio := misfit / float64(scans.Count())
	smoothed := slices.ContainsFunc(j.scans, func(s scan) bool { return s.fromVoxels })
	if isFarFromNoise(misfit, scans.Count()) && (ratio > 1 || !smoothed) {
		j.warn(fmt.Sprintf("the misfit of the scans is %.3g times what the noise allows: check noise_variance, and the scans' units and orientation", ratio))
	}
	// Under the prior, ‖MAP‖² is at most χ² in the informed directions.
	freedom := 1.0
	for _, value := range posterior.Eigenvalues {
		freedom += value / (1 + value)
	}
	const rare = 1e-4
	if (distuv.ChiSquared{K: freedom}).Survival(2*posterior.MAPTerm) < rare {
		j.warn(fmt.Sprintf("the scans need a growth rate %.3g standard deviations from the prior mean, outside what the prior, "+
			"and any surrogate trained on it, covers", math.Sqrt(2*posterior.MAPTerm)))
	}
	return ratio
}

// isFarFromNoise compares a sum of count squares with χ².
func isFarFromNoise(misfit float64, count int) bool {
	return math.Abs(misfit/float64(count)-1) > max(noiseMargin, farOut*math.Sqrt(2/float64(count)))
}

// checkSurrogateFit returns the misfit outside the surrogate's modes.
func (j *Job) checkSurrogateFit(scans laplace.Data, posterior *laplace.Posterior) (unseen float64) {
	surrogate, reduced := j.engine.Surrogate, j.engine.ReduceScans(scans)
	for i, scan := range reduced {
		if novelty := surrogate.Novelty(scan.Day, scan.Values); novelty > farOut {
			j.warn(fmt.Sprintf("the scan of day %v lies outside what the surrogate was trained on, by %.3g noise deviations: "+
				"check with --verify or --backend fem", j.Study.Candidates[scan.Day], novelty))
		}
		rest := surrogate.ExpandOutput(scan.Day, scan.Values)
		kernel.Axpy(-1, scans[i].Values, rest)
		unseen += kernel.Dot(rest, rest)
	}
	if count := reduced.Count(); posterior.Misfit > float64(count) && isFarFromNoise(posterior.Misfit, count) {
		j.warn(fmt.Sprintf("in the surrogate's modes, the misfit of the scans is %.3g times what the noise allows: "+
			"check with --verify or --backend fem", posterior.Misfit/float64(count)))
	}
	return unseen
}

// checkRank warns when the eigenvalues that were left out would count.
func (j *Job) checkRank(p *laplace.Posterior) {
	count := len(p.Eigenvalues)
	if count == j.exact.Dims().Parameters || p.Eigenvalues[count-1] <= shortRank {
		return
	}
	key := "rank under [design]"
	if j.engine.Surrogate != nil {
		key = "input_rank and output_rank under [lano]"
	}
	j.warn(fmt.Sprintf("the scans inform more than %d directions, so gains are too low: raise %s", count, key))
}

func (j *Job) checkAccuracy(d lano.Description) {
	if state, jacobian := slices.Max(d.StateError), slices.Max(d.JacobianError); state > poorStateError || jacobian > poorJacobianError {
		j.warn(fmt.Sprintf("the surrogate's test errors reach %.1f%% (state) and %.1f%% (Jacobian): "+
			"raise samples and epochs under [lano] and train again, or use --backend fem", 100*state, 100*jacobian))
	}
}

// checkTally reports every solve that did not converge.
func (j *Job) checkTally(where string, t design.Tally) {
	if t.Unconverged > 0 {
		j.warn(fmt.Sprintf("%s: %d of %d MAP searches did not converge; their gains are averaged in", where, t.Unconverged, t.InformationGains))
	}
	if t.FailedSamples > 0 {
		j.warn(fmt.Sprintf("%s: %d samples could not be solved and are left out for every design: %v", where, t.FailedSamples, t.Failure))
	}
}

func (j *Job) checkImportance(where string, best design.Estimate) {
	if j.Options.Estimator == design.Importance && best.EffectiveSamples < fewEffective*float64(j.Options.InnerSamples) {
		j.warn(fmt.Sprintf("%s: only %.1f of %d inner samples count, so the correction to the Laplace value is itself uncertain: raise --inner-samples",
			where, best.EffectiveSamples, j.Options.InnerSamples))
	}
}
