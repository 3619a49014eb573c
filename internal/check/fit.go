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
// voxels to nodes averages their noise, so a smoothed scan's may be low.
func Misfit(misfit, expected float64, smoothed bool) string {
	if !isFarFromNoise(misfit, expected) || misfit < expected && smoothed {
		return ""
	}
	return fmt.Sprintf("the misfit of the scans is %.3g times what the noise allows: check noise_variance, and the scans' units and orientation", misfit/expected)
}

// isFarFromNoise compares a sum of squares with χ².
func isFarFromNoise(misfit, expected float64) bool {
	return math.Abs(misfit/expected-1) > max(noiseMargin, farOut*math.Sqrt(2/expected))
}

// Prior warns of a MAP point that the prior does not cover. Under the prior,
// ‖MAP‖² is at most χ² in the informed directions.
func Prior(mapTerm, freedom float64) string {
	const rare = 1e-4
	if (distuv.ChiSquared{K: 1 + freedom}).Survival(2*mapTerm) >= rare {
		return ""
	}
	return fmt.Sprintf("the scans need a parameter %.3g standard deviations from the prior mean, outside what the prior, "+
		"and any surrogate trained on it, covers", math.Sqrt(2*mapTerm))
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

func suggest(lacks []string) string {
	if len(lacks) == 0 {
		return ""
	}
	return ". The model may lack " + strings.Join(lacks, ", or ")
}

// Skew warns of scalars whose MAP point lies far from most of the posterior.
func Skew(scalars map[string]result.Scalar) string {
	var skewed []string
	for _, key := range slices.Sorted(maps.Keys(scalars)) {
		if s := scalars[key]; math.Abs(s.Value-s.Mean) > s.Std {
			skewed = append(skewed, fmt.Sprintf("%s (by %.1f)", key, math.Abs(s.Value-s.Mean)/s.Std))
		}
	}
	if skewed == nil {
		return ""
	}
	return "the MAP point is biased by more than a standard deviation in " + strings.Join(skewed, ", ") +
		": quote the posterior's mean and its interval, and not the MAP point's value ± std"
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
