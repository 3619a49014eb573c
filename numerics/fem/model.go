package fem

import (
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Model is a discretised Problem in whitened coordinates. With the mass matrix
// M = LLᵀ, the prior covariance A⁻¹MA⁻¹ and the noise covariance σ²M⁻¹,
//
//	m = m̄ + A⁻¹Lz  and  y_k = Lᵀu_k / σ.
//
// Whitened vectors depend on the order in which nodes are eliminated, so store
// fields instead. Fields are in the node order of the mesh.
type Model struct {
	problem Problem
	space   *space
	initial []float64
	prior   *prior
	tail    tail

	mass       *sparse.Symmetric
	massFactor *sparse.Cholesky

	massSweep *kernel.Sweep  // M
	massRoot  *kernel.Sweep  // Lᵀ
	implicit  sparse.Inverse // (M + ΔtK)⁻¹
}

// New assembles and factorises a problem. The three factors that it computes
// serve every sample and every time step.
func New(problem Problem) (*Model, error) {
	if problem.Days != nil && problem.CandidateSteps == nil {
		for _, day := range problem.Days {
			problem.CandidateSteps = append(problem.CandidateSteps, int(math.Round(day/problem.Step)))
		}
	}
	if problem.Scheme == Split {
		return nil, fmt.Errorf("the scheme %q is not available", problem.Scheme)
	}
	regions, err := problem.cellRegions()
	if err != nil {
		return nil, err
	}
	s := newSpace(problem.Mesh)
	m := &Model{problem: problem, space: s, initial: s.fromMeshOrder(problem.Initial)}
	pattern := sparse.Analyze(s.graph)

	var factors errgroup.Group
	factors.Go(func() (err error) {
		m.mass = s.assemble(func(int) (a, b float64) { return 0, 1 })
		if m.massFactor, err = pattern.Factorize(m.mass); err != nil {
			return fmt.Errorf("mass matrix: %w", err)
		}
		m.massSweep, m.massRoot = m.mass.Product(), m.massFactor.Upper()
		return nil
	})
	factors.Go(func() error {
		factor, err := pattern.Factorize(s.assemble(func(cell int) (a, b float64) {
			return problem.Step * math.Exp(regions[cell].LogDiffusion), 1
		}))
		if err != nil {
			return fmt.Errorf("time step: %w", err)
		}
		m.implicit = factor.Inverse()
		return nil
	})
	factors.Go(func() (err error) {
		m.prior, err = newPrior(s, pattern, regions)
		return err
	})
	if err := factors.Wait(); err != nil {
		return nil, err
	}
	return m, nil
}

// Revised returns a model of p that shares what it can with m.
func (m *Model) Revised(p Problem) (*Model, error) { return New(p) }

// Dims returns the sizes of the model: a parameter and an output for each node.
func (m *Model) Dims() laplace.Dims {
	n := m.nodes()
	return laplace.Dims{Parameters: n, Days: len(m.problem.CandidateSteps), Outputs: n, Batch: kernel.Lanes}
}

func (m *Model) nodes() int { return len(m.initial) }

func (m *Model) newField() kernel.Field { return kernel.NewField(sparse.FieldNodes(m.nodes())) }

func (m *Model) noiseDeviation() float64 { return math.Sqrt(m.problem.NoiseVariance) }

// States returns the state on each candidate day for a parameter field m.
func (m *Model) States(parameter []float64) ([][]float64, error) {
	s := m.newSolver()
	for node, value := range m.space.fromMeshOrder(parameter) {
		s.rate.Node(node)[0] = m.rateOf(value)
	}
	steps := m.problem.CandidateSteps
	if failures := s.march(1, steps[len(steps)-1]); failures != nil {
		return nil, failures[0]
	}
	states := make([][]float64, len(steps))
	u := make([]float64, m.nodes())
	for day, step := range steps {
		for node := range u {
			u[node] = float64(s.states[step].Node(node)[0])
		}
		states[day] = m.space.toMeshOrder(u)
	}
	return states, nil
}

// rateOf returns Δt·eᵐ.
func (m *Model) rateOf(parameter float64) float32 {
	return float32(m.problem.Step * math.Exp(parameter))
}
