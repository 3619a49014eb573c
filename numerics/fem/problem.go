// Package fem solves the tumour model
//
//	∂u/∂t = ∇·(D∇u) + eᵐ u(1−u),  no flux through the boundary,
//
// by P1 finite elements and backward Euler, with a Matérn prior on m. Its Model
// is a [laplace.Model], from which package laplace computes MAP points,
// eigenpairs and posterior samples.
package fem

import "github.com/sboed/sboed/numerics/mesh"

// Problem is the physics and statistics of a study.
type Problem struct {
	Mesh           *mesh.Mesh
	Regions        []Region
	Initial        []float64 // u at time 0, for each node
	Step           float64   // Δt
	CandidateSteps []int     // the time step of each candidate day, ascending from 1
	NoiseVariance  float64   // a scan's noise has covariance NoiseVariance · M⁻¹
}

// Region holds the parameters of the cells with one tag.
type Region struct {
	Tag               int32
	LogDiffusion      float64 // log D
	LogGrowthMean     float64 // prior mean of m
	LogGrowthVariance float64 // prior variance of m, far from any boundary
	CorrelationLength float64
}

// Sensor reads the state at one position, with independent noise.
type Sensor struct {
	Position      []float64
	NoiseVariance float64
}
