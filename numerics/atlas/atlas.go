// Package atlas is a surrogate for the inverse problems of one stage of one subject.
//
// A posterior is so narrow that the Hessians of its draws differ mostly in size. So
// a few draws are linearised exactly, day by day, and each such [Chart] is lent
// to other draws. A borrower multiplies each day's Hessian by a power of the ratio
// of its own response to the lender's, which a few tangent solves measure. A gain
// then takes one small factorisation, whatever the mesh and the likelihood.
package atlas

import (
	"errors"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

var errUnsolved = errors.New("the model could not be solved at a draw from the posterior")

// Atlas scores the designs of a stage by the Linear or the MAP estimator.
type Atlas struct {
	Description
	responses kernel.Matrix // a row for each sample, and a column for each day
	charts    []*Chart
}

// Description says what an atlas is for, and how good it is.
type Description struct {
	Origin
	Estimator design.Estimator `json:"estimator"`
	Samples   int              `json:"samples"`
	Days      []int            `json:"days"` // the stage's, with those of its scans first
	InHand    float64          `json:"gain_in_hand"`

	// Charts counts all, and Inherited those that were made before the last scan.
	Charts    int `json:"charts"`
	Inherited int `json:"inherited"`
	// GainError bounds the relative error of a design's mean added gain, with a chance of 95%.
	GainError float64 `json:"gain_error"`
	// Exponent is that of the ratio of responses by which a Hessian is multiplied.
	Exponent float64 `json:"exponent"`
	// The MAP estimator adds Offset + Slope·gain to the added gain of a linear model.
	Offset float64 `json:"offset"`
	Slope  float64 `json:"slope"`
}

// Origin tells one stage of one subject from any other.
type Origin struct {
	Stage       string    `json:"stage"` // a digest of all that the scores depend on
	Scans       []string  `json:"scans"` // a digest of each
	Times       []float64 `json:"times"` // of all the model's days
	NoiseFactor float64   `json:"noise_factor"`
}

// New returns an atlas without charts, given the [Responses] of all the stage's samples.
func New(origin Origin, stage *design.Stage, responses kernel.Matrix) *Atlas {
	return &Atlas{responses: responses, Description: Description{
		Origin: origin, Estimator: stage.Estimator, Samples: responses.Rows, Days: stage.Days, InHand: stage.Posterior.InformationGain(),
	}}
}

// Score is [design.Worker.Score] for the atlas's stage.
func (a *Atlas) Score(sample int, designs []design.Design) []design.Score {
	chart := a.charts[sample%len(a.charts)]
	if own := slices.IndexFunc(a.charts, func(c *Chart) bool { return c.Sample == sample }); own >= 0 {
		chart = a.charts[own]
	}
	gains, err := a.addedGains(chart, sample, designs)
	if err != nil {
		return slices.Repeat([]design.Score{{Stop: laplace.Failed, Err: err}}, len(designs))
	}
	scores := make([]design.Score, len(designs))
	for i, gain := range gains {
		if scores[i].InformationGain = a.InHand; len(designs[i].Days) > len(a.Scans) {
			scores[i].InformationGain += gain + a.Offset + a.Slope*gain
		}
	}
	return scores
}

// addedGains returns what designs add on a sample, if that borrows a chart.
func (a *Atlas) addedGains(c *Chart, sample int, designs []design.Design) ([]float64, error) {
	const faint = 1e-6 // a response that cannot matter against noise of variance 1
	responses, factors := a.responses.Row(sample), make([]float32, len(a.Days))
	if responses[0] < 0 {
		return nil, errUnsolved
	}
	for k, response := range responses {
		factors[k] = float32(math.Pow(float64((response+faint)/(c.responses[k]+faint)), a.Exponent))
	}
	model, err := newLinearModel(c, a.Days, len(a.Scans), factors, sample)
	gains := make([]float64, len(designs))
	for i := 0; i < len(designs) && err == nil; i++ {
		gains[i], err = model.addedGain(designs[i], nil)
	}
	return gains, err
}
