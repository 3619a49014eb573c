package fem

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Model is a discretised Problem in whitened coordinates. With the mass matrix
// M = LLᵀ, the prior covariance A⁻¹MA⁻¹ and the noise covariance σ²M⁻¹,
//
//	m = m̄ + A⁻¹Lz  and  y_k = Lᵀu_k / σ.
//
// Any unknown scalars and the drift follow the field in z: see [Model.Unknowns].
// Whitened vectors depend on the order in which nodes are eliminated, so store
// fields instead. Fields are in the node order of the mesh.
type Model struct {
	*discretisation
	problem Problem
	days    []float64
	initial []float64
	tail    tail
	scheme  scheme

	fieldFactor float64 // on the variance of the field
}

// discretisation is the part of a model that time and treatment do not touch.
type discretisation struct {
	space      *space
	massFactor factor
	massRoot   operator // Lᵀ
	prior      *prior

	// One of these is set.
	consistent *consistent
	lumped     *lumped
}

// factor is the L of M = LLᵀ, for one vector.
type factor interface {
	MulLower(x []float64)
	MulUpper(x []float64)
	SolveLower(x []float64)
	SolveUpper(x []float64)
}

// operator is a matrix for fields.
type operator interface {
	Apply(dst, src kernel.Field)
	ApplyTransposed(x kernel.Field)
}

// scheme steps a model through time.
type scheme interface {
	newSolver() laplace.Solver
	// states solves for one field m and the deviations of its tail, in the
	// order of the space.
	states(parameter, deviations []float64) ([][]float64, error)
}

// New discretises a problem. What it computes serves every sample and every
// time step.
func New(problem Problem) (*Model, error) {
	regions, err := problem.cellRegions()
	if err != nil {
		return nil, err
	}
	discretise := newConsistent
	if problem.Scheme == Split {
		discretise = newLumped
	}
	d, err := discretise(problem, regions)
	if err != nil {
		return nil, err
	}
	return d.model(problem)
}

// Revised returns a model of p. If p has the mesh, scheme, regions, grid and white
// matter of m's problem, the two share their matrices, and the field has the same z.
func (m *Model) Revised(p Problem) (*Model, error) {
	if p.Mesh != m.problem.Mesh || (p.Scheme == Split) != (m.lumped != nil) || !slices.Equal(p.Regions, m.problem.Regions) ||
		p.GrowthSpacing != m.problem.GrowthSpacing || !p.WhiteMatter.equal(m.problem.WhiteMatter) {
		return New(p)
	}
	if err := p.checkValues(); err != nil {
		return nil, err
	}
	revised, err := m.model(p)
	if err != nil || m.fieldFactor == 1 {
		return revised, err
	}
	return revised.Varying(m.fieldFactor), nil
}

func (d *discretisation) model(problem Problem) (m *Model, err error) {
	problem.Regions = slices.Clone(problem.Regions)
	m = &Model{discretisation: d, problem: problem, days: problem.days(), initial: d.space.fromMeshOrder(problem.Initial), tail: problem.tail(), fieldFactor: 1}
	if d.lumped != nil {
		m.scheme, err = newSplit(m)
	} else {
		m.scheme, err = newEuler(m)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Dims returns the sizes of the model: an output for each node, and a parameter
// for each node or point of the grid, unknown scalar and day of drift.
func (m *Model) Dims() laplace.Dims {
	return laplace.Dims{Parameters: m.FieldSize() + m.tail.size(), Days: len(m.days), Outputs: m.nodes(), Batch: kernel.Lanes}
}

// NewSolver returns workspace for one goroutine. [Memory] estimates its size.
func (m *Model) NewSolver() laplace.Solver { return m.scheme.newSolver() }

// States returns the state on each day for a field m. The field may be followed
// by the tail that ParameterToField gives; otherwise the scalars are at their
// means. Days of drift that are missing from the tail add no more drift.
func (m *Model) States(parameter []float64) ([][]float64, error) {
	n, scalars := m.nodes(), len(m.tail.unknowns)
	if len(parameter) != n && (len(parameter) < n+scalars || m.tail.driftDays == 0 && len(parameter) > n+scalars) {
		return nil, fmt.Errorf("the parameter has %d values for %d nodes and %d unknown scalars", len(parameter), n, scalars)
	}
	deviations := make([]float64, m.tail.size())
	if given := copy(deviations, parameter[n:]); given > scalars {
		floats.AddConst(deviations[given-1], deviations[given:])
	}
	states, err := m.scheme.states(m.space.fromMeshOrder(parameter[:n]), deviations)
	for day, u := range states {
		states[day] = m.space.toMeshOrder(u)
	}
	return states, err
}

func (m *Model) nodes() int { return len(m.initial) }

func (m *Model) newField() kernel.Field { return kernel.NewField(sparse.FieldNodes(m.nodes())) }

func (m *Model) noiseDeviation() float64 { return math.Sqrt(m.problem.NoiseVariance) }
