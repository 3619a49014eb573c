package lano

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
	"github.com/sboed/sboed/numerics/laplace"
)

// Surrogate is a trained network with its bases. It is a [laplace.Model] of the
// reduced coordinates.
type Surrogate struct {
	Description Description

	bases   *Bases
	scales  scales
	network *network
	weights []kernel.Matrix
}

// Description says where a surrogate came from and how good it is. The caller
// of [Train] fills in Fingerprint.
type Description struct {
	Fingerprint string  `json:"fingerprint"` // of the model that it stands for
	Options     Options `json:"options"`
	Asked       Options `json:"asked,omitzero"` // the options before they were fitted to the model
	Seed        uint64  `json:"seed"`
	Days        int     `json:"days"`
	Weights     int     `json:"weights"` // how many the network has

	// HeadWidths are LANO's inner units for each day. Without them, the network is that of version 1.
	HeadWidths []int `json:"head_widths,omitempty"`

	// How many draws of the prior were made, how many of them were left out because
	// they could not be solved, and why the first was.
	DrawnSamples  int    `json:"drawn_samples,omitempty"`
	FailedSamples int    `json:"failed_samples,omitempty"`
	Failure       string `json:"failure,omitempty"`

	// The mean errors of each day on the test samples. All but the Jacobian's include
	// what the bases cut off. A model of version 1 has only the first two.
	StateError    []float64 `json:"pto_error"`             // relative
	JacobianError []float64 `json:"jacobian_error"`        // relative, in the Frobenius norm
	NoiseError    []float64 `json:"noise_error,omitempty"` // of the state, in standard deviations of the noise
	GainError     []float64 `json:"gain_error,omitempty"`  // of ½ log det(I + H_k), relative to that or to 1 nat
}

// Dims returns the ranks as the numbers of parameters and outputs.
func (s *Surrogate) Dims() laplace.Dims {
	shape := s.network.shape
	return laplace.Dims{Parameters: shape.Inputs, Days: shape.Days, Outputs: shape.Outputs, Batch: graph.Lanes}
}

// Rank returns how many directions the surrogate lets one scan inform. Eigenvalues
// after that many may be zero whatever the model's are, so it is the last of
// these that tells whether more would count.
func (s *Surrogate) Rank() int {
	o := s.Description.Options
	rank := min(o.InputRank, o.Hidden)
	if o.Architecture == LANO && s.Description.HeadWidths == nil {
		rank = min(rank, o.Hidden-2) // a layer norm forgets a token's mean and size
	}
	if o.OutputRank < s.bases.outputs.Cols {
		rank = min(rank, o.OutputRank)
	}
	return rank
}

// NoiseError returns the worst day's mean error of the state, in standard deviations
// of the noise. A model of version 1 did not record that, and its relative error
// is taken to be of the mean state.
func (s *Surrogate) NoiseError() (worst float64) {
	if recorded := s.Description.NoiseError; len(recorded) > 0 {
		return slices.Max(recorded)
	}
	for day, share := range s.Description.StateError {
		worst = max(worst, share*math.Sqrt(squaredNorm(s.bases.means.Row(day))))
	}
	return worst
}

// InputBasis returns V, with a mode in each row. The caller must not change it.
func (s *Surrogate) InputBasis() kernel.Matrix { return s.bases.inputs }

// OutputBasis returns U, with a mode in each row. The caller must not change it.
func (s *Surrogate) OutputBasis() kernel.Matrix { return s.bases.outputs }

// ReduceParameter returns β = Vz.
func (s *Surrogate) ReduceParameter(z []float32) []float32 { return coordinates(s.bases.inputs, z) }

// ExpandParameter returns z = Vᵀβ.
func (s *Surrogate) ExpandParameter(beta []float32) []float32 {
	return combination(s.bases.inputs, beta)
}

// ReduceOutput returns U(y − ȳ_k) for an output or a scan y of the original model.
func (s *Surrogate) ReduceOutput(day int, y []float32) []float32 {
	centred := slices.Clone(y)
	kernel.Axpy(-1, s.bases.means.Row(day), centred)
	return coordinates(s.bases.outputs, centred)
}

// ExpandOutput returns ȳ_k + Uᵀ·reduced.
func (s *Surrogate) ExpandOutput(day int, reduced []float32) []float32 {
	y := combination(s.bases.outputs, reduced)
	kernel.Axpy(1, s.bases.means.Row(day), y)
	return y
}

// Novelty returns how far a reduced scan lies outside the range of that day's
// training outputs, in the mode where that is farthest. The unit is the noise's
// standard deviation, so noise alone does not explain more than about 5.
func (s *Surrogate) Novelty(day int, reduced []float32) float64 {
	var farthest float32
	for j, value := range reduced {
		farthest = max(farthest, s.scales.lowest.Row(day)[j]-value, value-s.scales.highest.Row(day)[j])
	}
	return float64(farthest)
}

func coordinates(modes kernel.Matrix, x []float32) []float32 {
	result := make([]float32, modes.Rows)
	for i := range result {
		result[i] = float32(kernel.Dot(modes.Row(i), x))
	}
	return result
}

func combination(modes kernel.Matrix, coordinates []float32) []float32 {
	result := kernel.NewMatrix(1, modes.Cols)
	kernel.Mul(result, kernel.View(1, len(coordinates), coordinates), modes)
	return result.Data
}
