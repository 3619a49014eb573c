// Package check turns numbers into warnings. Each function is pure, and returns
// "" when there is nothing to say.
package check

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/sampler"
)

const (
	// farOut is the number of standard deviations that noise does not explain.
	farOut = 5
	// noiseMargin is how far off a user's noise variance may be without remark.
	noiseMargin = 0.25
	// An eigenvalue above shortRank adds over 0.03 nats, and so may the next.
	shortRank = 0.5
)

// Convergence warns of a search for the scans' MAP point that stopped early.
func Convergence(s laplace.Summary) string {
	if s.Stop == laplace.Converged {
		return ""
	}
	return fmt.Sprintf("the search for the MAP point of the scans did not converge (%v after %d steps), so all that follows from the fit is in doubt; "+
		"the noise variance may be far too low for how well the model can fit them", s.Stop, s.NewtonIterations)
}

// Misfit warns of a sum of squares that is far from its expected value. Mapping
// voxels to nodes averages their noise, so a smoothed scan's may be low. key sets the noise.
func Misfit(misfit, expected float64, smoothed bool, key string) string {
	if !isFarFromNoise(misfit, expected) || misfit < expected && smoothed {
		return ""
	}
	return fmt.Sprintf("the misfit of the scans is %.3g times what the noise allows: check %s, and the scans' units and orientation", misfit/expected, key)
}

// isFarFromNoise compares a sum of squares with χ².
func isFarFromNoise(misfit, expected float64) bool {
	return math.Abs(misfit/expected-1) > max(noiseMargin, farOut*math.Sqrt(2/expected))
}

// Far names the scalars that lie far outside their priors. If none does, it names the
// rest of the parameter where the prior does not cover the MAP point: under the prior,
// ‖MAP‖² is at most χ² in the informed directions.
func Far(scalars map[string]result.Scalar, rest string, mapTerm, freedom float64) (names []string, warning string) {
	const rare, deviations = 1e-4, 3.5
	var described []string
	for _, key := range slices.Sorted(maps.Keys(scalars)) {
		if s := scalars[key]; math.Abs(s.Mean-s.PriorMean) > deviations*s.PriorStd {
			names, described = append(names, key), append(described, fmt.Sprintf("%s is %.3g standard deviations", key, math.Abs(s.Mean-s.PriorMean)/s.PriorStd))
		}
	}
	if names == nil && (distuv.ChiSquared{K: 1 + freedom}).Survival(2*mapTerm) < rare {
		names, described = []string{rest}, []string{fmt.Sprintf("%s is %.3g standard deviations", rest, math.Sqrt(2*mapTerm))}
	}
	if names == nil {
		return nil, ""
	}
	return names, "to fit the scans, " + strings.Join(described, " and ") + " from the prior mean, outside what the prior, and any surrogate " +
		"trained on it, covers: check that prior, and that the noise variance is not too low"
}

// PoorFit warns of a fit that misses its scans by a large share of their signal.
// lacks lists what the model could be given.
func PoorFit(unexplained float64, lacks []string) string {
	const poor = 0.4
	if unexplained <= poor {
		return ""
	}
	return fmt.Sprintf("the fit is poor: beyond their noise, it misses the scans by %.0f%%. Look at them beside the model in the report, "+
		"and check that they are registered%s", 100*unexplained, suggest(lacks))
}

// MoreNoise is an item of what a model lacks, where the noise variance was estimated.
func MoreNoise(estimate float64) string {
	return fmt.Sprintf("a higher noise_variance than the estimated %.2g", estimate)
}

// EnoughNoise is one where the stated noise variance is known to be too low.
func EnoughNoise(needed float64, source result.NoiseSource) string {
	return fmt.Sprintf(`enough noise: going by %s, noise_variance should be about %.2g, or "estimate"`, source.Words(), needed)
}

func suggest(lacks []string) string {
	if len(lacks) == 0 {
		return ""
	}
	return ". The model may lack " + strings.Join(lacks, ", or ")
}

// Chains warns of chains that spent their budget without converging.
func Chains(d sampler.Diagnostics) string {
	if d.Converged() {
		return ""
	}
	return fmt.Sprintf("the chains did not converge in %d gradients: R-hat is %.2f (at most %v is good), there are %.0f effective draws (at least %d), "+
		"and %d of %d trajectories diverged. Intervals may be too narrow; raise gradients under [design], and check that the noise variance is not too low",
		d.Gradients, d.RHat, sampler.GoodRHat, d.EffectiveDraws, sampler.GoodEffectiveDraws, d.Divergences, d.Trajectories)
}

// RoughMAP warns of a search that was cut short, where chains did the rest.
func RoughMAP(s laplace.Summary) string {
	if s.Stop == laplace.Converged {
		return ""
	}
	return fmt.Sprintf("the search for the MAP point stopped early (%v after %d steps), so that point and the gain so far are rough; "+
		"intervals and forecasts come from the chains, which do not need it", s.Stop, s.NewtonIterations)
}

// Rank warns when the eigenvalues that were left out would count. key names the
// setting that adds more.
func Rank(eigenvalues []float64, parameters int, key string) string {
	count := len(eigenvalues)
	if count == 0 || count == parameters || eigenvalues[count-1] <= shortRank {
		return ""
	}
	return fmt.Sprintf("the scans inform more than %d directions, so gains are too low: raise %s", count, key)
}
