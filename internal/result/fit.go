package result

import (
	"math"
	"strings"
)

// Inference is the result of infer.
type Inference struct {
	Fit
	Forecast       *Outlook        `json:"forecast,omitempty"`
	Discretisation *Discretisation `json:"discretisation,omitempty"`
	Record
}

// Fit is what some scans say of the unknowns.
type Fit struct {
	Days             []float64 `json:"days"`
	InformationGain  float64   `json:"information_gain"`
	EigenvalueTerm   float64   `json:"eigenvalue_term"`
	MAPTerm          float64   `json:"map_term"`
	Eigenvalues      []float64 `json:"eigenvalues"`
	Converged        bool      `json:"converged"`
	NewtonIterations int       `json:"newton_iterations"`
	CGIterations     int       `json:"cg_iterations"`
	Misfit           float64   `json:"misfit"` // the mean square of the residuals, in units of the noise
	// ExpectedMisfit is below 1, by the share of the noise that a fit takes up.
	ExpectedMisfit float64 `json:"expected_misfit"`

	// Where the noise is estimated: its variance as a multiple of the first guess,
	// and for whole scans the variance itself.
	NoiseFactor   float64     `json:"noise_factor,omitempty"`
	NoiseVariance float64     `json:"noise_variance,omitempty"`
	NoiseSource   NoiseSource `json:"noise_source,omitempty"`
	// GrowthVarianceFactor multiplies each region's log_growth_variance, where that is estimated.
	GrowthVarianceFactor float64 `json:"growth_variance_factor,omitempty"`

	Scalars     map[string]Scalar   `json:"scalars,omitempty"`     // by their keys in the study
	FrontSpeeds map[string]Interval `json:"front_speed,omitempty"` // 2√(D·rate), by region
	// Scans sets each fitted scan beside the MAP point's state.
	Scans []Agreement `json:"fitted,omitempty"`
	// Poor says that a warning doubts the fit, and so all that follows from it.
	Poor bool `json:"poor_fit,omitempty"`
	// Far names the unknowns that lie far outside their priors.
	Far []string `json:"far_from_prior,omitempty"`

	Sampler *Sampler `json:"sampler,omitempty"` // absent unless chains gave the draws
	Pool    *Pool    `json:"pool,omitempty"`    // absent unless the nested estimator did
	Modes   []Mode   `json:"modes,omitempty"`   // absent unless several were found
}

// Mode is one of several peaks of a posterior.
type Mode struct {
	Share  float64            `json:"share"` // of the posterior's mass
	Misfit float64            `json:"misfit"`
	Values map[string]float64 `json:"values,omitempty"` // of the scalars
}

// NoiseSource says which sign of the noise was the largest, and so gave its estimate.
type NoiseSource string

// The signs.
const (
	FromResiduals NoiseSource = "residuals"
	FromMesh      NoiseSource = "mesh"
	FromForecast  NoiseSource = "forecast"
)

// Words returns what the noise was estimated from.
func (s NoiseSource) Words() string {
	switch s {
	case FromMesh:
		return "the error of the mesh"
	case FromForecast:
		return "how far the earlier scans missed the latest"
	}
	return "the residuals"
}

// Overlap returns the mean Dice of the fitted scans, if they are outlines. Their misfit says nothing.
func (f *Fit) Overlap() (mean float64, outlined bool) {
	for _, scan := range f.Scans {
		if scan.Outlines == nil {
			return 0, false
		}
		mean += *scan.Dice / float64(len(f.Scans))
	}
	return mean, len(f.Scans) > 0
}

// Settled reports whether what the draws come from has converged: the chains, or
// else the search for the MAP point, which a pool does not rest on.
func (f *Fit) Settled() bool {
	if f.Sampler != nil {
		return f.Sampler.Converged
	}
	return f.Converged || f.Pool != nil
}

// Sampler says how far to trust the chains. EffectiveDraws and RHat are those of the
// quantity that mixed worst.
type Sampler struct {
	Chains         int     `json:"chains"`
	Draws          int     `json:"draws"`
	EffectiveDraws float64 `json:"effective_draws"`
	RHat           float64 `json:"r_hat"`
	Divergences    int     `json:"divergences"`
	Gradients      int     `json:"gradients"` // of each chain, warm-up included
	Converged      bool    `json:"converged"`
}

// Z95 is the half-width of a 95% interval, in standard deviations.
const Z95 = 1.959964

// Scalar is one unknown number. Value and Std are those at the MAP point. Mean, and the
// 95% interval from Low to High, are those of the draws.
type Scalar struct {
	Value     float64 `json:"value"`
	Std       float64 `json:"std"`
	Mean      float64 `json:"mean"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	PriorMean float64 `json:"prior_mean"`
	PriorStd  float64 `json:"prior_std"`
	// PriorCurve has values and their densities, ascending, if the prior is not Gaussian.
	PriorCurve [][2]float64 `json:"-"`
}

// Spread returns the standard deviation of a Gaussian with as wide an interval.
func (s Scalar) Spread() float64 { return (s.High - s.Low) / (2 * Z95) }

// Natural returns the name and interval of the number whose logarithm a scalar is,
// or else its own.
func (s Scalar) Natural(key string) (string, Interval) {
	if at := strings.LastIndex(key, ".") + 1; strings.HasPrefix(key[at:], "log_") {
		return key[:at] + key[at+len("log_"):], Interval{math.Exp(s.Mean), math.Exp(s.Low), math.Exp(s.High)}
	}
	return key, Interval{s.Mean, s.Low, s.High}
}

// Interval is a number with its 95% interval.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Agreement compares a state with a scan, on the scan's own grid.
type Agreement struct {
	Day   float64 `json:"day"`
	Error float64 `json:"error"` // ‖state − scan‖ / ‖scan‖
	// Only for a scan of a whole tumour.
	Dice *float64 `json:"dice,omitempty"`
	Size *float64 `json:"size,omitempty"` // the scan's, if it has a density
	// With outlines, Dice and these two are those of the outermost, which is the first.
	Volume      *float64       `json:"volume,omitempty"`
	Hausdorff95 *float64       `json:"hausdorff95,omitempty"`
	Outlines    []OutlineScore `json:"outlines,omitempty"`
}

// Discretisation is how far the answers would move with shorter steps, or on a
// finer mesh. Each figure is absent unless it was measured.
type Discretisation struct {
	StepState float64 `json:"step_state_error,omitempty"` // of the worst day, against the limit of short steps
	StepGain  float64 `json:"step_gain_error,omitempty"`  // in nats, to subtract from the gain
	MeshState float64 `json:"mesh_state_change,omitempty"`
	MeshSize  float64 `json:"mesh_size_change,omitempty"`
}
