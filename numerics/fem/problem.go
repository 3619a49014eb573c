// Package fem solves the tumour model
//
//	∂u/∂t = τ(t) [∇·(D∇u) + eᵐ⁺ˢ u(1 − u/θ)] − c(t) u,  no flux through the boundary,
//
// by P1 finite elements, with a Matérn prior on m. Backward Euler takes only D
// and m; the split scheme also takes treatment, unknown scalars and an unknown
// first state. A Model is a [laplace.Model], from which package laplace computes
// MAP points, eigenpairs and posterior samples.
package fem

import "github.com/sboed/sboed/numerics/mesh"

// Scheme is a way to step through time.
type Scheme string

// The schemes.
const (
	BackwardEuler Scheme = "backward-euler"
	Split         Scheme = "split"
)

// Problem is the physics and statistics of a study.
type Problem struct {
	Mesh          *mesh.Mesh
	Regions       []Region
	Initial       []float64 // u at time 0, for each node
	Scheme        Scheme    // "" is BackwardEuler
	Step          float64   // Δt; for Split, the longest step
	NoiseVariance float64   // a scan's noise has covariance NoiseVariance · M⁻¹

	// The model's days are given in one of two ways: as any times after 0, or as
	// the numbers of time steps from 1. Both ascend, and Days overrides. With a
	// Seed, the first of Days may be 0.
	Days           []float64
	CandidateSteps []int

	// These need Split.
	Tumour       Tumour
	Radiotherapy Radiotherapy
	Drugs        []Drug
	Surgeries    []Surgery
	WhiteMatter  WhiteMatter
	Seed         *Seed // or nil, if the state of day 0 is Initial
	// Auxiliaries have a place in z, and no effect on the state. A likelihood keeps its unknowns there.
	Auxiliaries []Scalar
	// GrowthSpacing is that of a grid between whose points m is interpolated. The field then has a
	// coordinate of z for each point. Below twice the spacing of the mesh, it has one for each node.
	GrowthSpacing float64
}

// Region holds the parameters of the cells with one tag.
type Region struct {
	Tag                  int32
	LogDiffusion         float64 // log D, or its prior mean
	LogGrowthMean        float64 // prior mean of m
	LogGrowthVariance    float64 // prior variance of m, far from any boundary
	CorrelationLength    float64
	LogDiffusionVariance float64 // 0 if D is known; any other value needs Split
}

// Scalar is a number with a Gaussian prior, or a known one if Variance is 0.
type Scalar struct{ Mean, Variance float64 }

// Tumour holds what all regions share. Its zero value is the paper's tumour.
type Tumour struct {
	LogCapacity         Scalar  // log θ
	GrowthShiftVariance float64 // of s, whose mean is 0
	DriftVariance       float64 // that log τ gains in a day
}

// Dose is one administration. It acts just after its time.
type Dose struct{ Day, Amount float64 }

// Radiotherapy multiplies u by exp(−αd(1 + d/AlphaBetaRatio)) at each dose d.
type Radiotherapy struct {
	LogAlpha       Scalar
	AlphaBetaRatio float64
	Doses          []Dose    // in Gy, by ascending day
	Map            []float64 // the share of each dose that each node gets, or nil for all of it
}

// Surgery removes a share of the cells at each node, just after its time. One
// before day 0 acts only on a Seed, since Initial shows its effect.
type Surgery struct {
	Day    float64
	Cavity []float64
}

// Drug kills at the rate sensitivity · Σ (dose/ReferenceDose)·exp(−DecayRate·age).
type Drug struct {
	LogSensitivity           Scalar
	DecayRate, ReferenceDose float64
	Doses                    []Dose // by ascending day
}

// Sensor reads the state at one position, with independent noise.
type Sensor struct {
	Position      []float64
	NoiseVariance float64
}

// days returns the model's days as times.
func (p Problem) days() []float64 {
	if len(p.Days) > 0 {
		return p.Days
	}
	days := make([]float64, len(p.CandidateSteps))
	for i, step := range p.CandidateSteps {
		days[i] = float64(step) * p.Step
	}
	return days
}
