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
	NoiseFactor   float64 `json:"noise_factor,omitempty"`
	NoiseVariance float64 `json:"noise_variance,omitempty"`

	Scalars     map[string]Scalar   `json:"scalars,omitempty"`     // by their keys in the study
	FrontSpeeds map[string]Interval `json:"front_speed,omitempty"` // 2√(D·rate), by region
	// Scans sets each fitted scan beside the MAP point's state.
	Scans []Agreement `json:"fitted,omitempty"`
	// Poor says that a warning doubts the fit, and so all that follows from it.
	Poor bool `json:"poor_fit,omitempty"`
}

// Z95 is the half-width of a 95% interval, in standard deviations.
const Z95 = 1.959964

// Scalar is one unknown number. Value and Std are those at the MAP point. Low and
// High bound its 95% interval around Mean, the posterior's, which is Value where
// that was not sought.
type Scalar struct {
	Value     float64 `json:"value"`
	Std       float64 `json:"std"`
	Mean      float64 `json:"mean"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	PriorMean float64 `json:"prior_mean"`
	PriorStd  float64 `json:"prior_std"`
}

// Spread returns the standard deviation around Mean.
func (s Scalar) Spread() float64 { return (s.High - s.Mean) / Z95 }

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
	Size *float64 `json:"size,omitempty"` // the scan's
}

// Discretisation is how far the answers would move with shorter steps, or on a
// finer mesh. Each figure is absent unless it was measured.
type Discretisation struct {
	StepState float64 `json:"step_state_error,omitempty"` // of the worst day, against the limit of short steps
	StepGain  float64 `json:"step_gain_error,omitempty"`  // in nats, to subtract from the gain
	MeshState float64 `json:"mesh_state_change,omitempty"`
	MeshSize  float64 `json:"mesh_size_change,omitempty"`
}
