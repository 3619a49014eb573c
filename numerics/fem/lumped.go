package fem

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
)

// lumped holds the matrices of the split scheme, whose mass matrix is diagonal.
type lumped struct {
	*edges
	space *space
	mass  []float64

	measures []float64 // of each region
	// Diffusion has these edges, and a D and a group for each of their tissues.
	tissue      *edges
	diffusivity []float64
	groups      []int

	diffusion *flow // −M⁻¹K, in which a tissue whose D is unknown is a group of its own
	graph     func() *sparse.Graph
	pattern   func() *sparse.Pattern // nil if nothing is factorised, and nodes are in a local order
	factors   stepFactors
	variance  struct {
		sync.Once
		values []float64
	}
}

// largestCondition is that of a matrix whose factor still means something.
const largestCondition = 1e12

func newLumped(p Problem, regions []int32) (*discretisation, error) {
	grid := p.Mesh
	gamma, delta := make([]float64, len(p.Regions)), make([]float64, len(p.Regions))
	for i, r := range p.Regions {
		gamma[i], delta[i] = r.matern(grid.Dim)
	}
	l := &lumped{edges: newEdges(grid, regions), groups: diffusionGroups(p.logDiffusions()), measures: make([]float64, len(p.Regions))}
	l.tissue = l.byTissue(p)
	for _, logD := range p.logDiffusions() {
		l.diffusivity = append(l.diffusivity, math.Exp(logD.Mean))
	}
	mass, priorMass := make([]float64, grid.NumNodes()), make([]float64, grid.NumNodes())
	for cell, region := range regions {
		volume := grid.Volume(cell)
		l.measures[region] += volume
		share := volume / float64(grid.Dim+1)
		for _, node := range grid.Cell(cell) {
			mass[node] += share
			priorMass[node] += share * delta[region]
		}
	}
	priorStiffness := l.stiffness(gamma, priorMass)
	if !(priorStiffness < largestCondition) || !finite(floats.Sum(priorMass)) {
		return nil, errors.New("prior: the correlation length or the variance is out of all proportion to the mesh")
	}

	l.graph = sync.OnceValue(func() *sparse.Graph { return l.space.graph(l.pairs(), 2) })
	if isWorthFactorising(grid.Dim, grid.NumNodes(), len(l.all), priorStiffness) {
		l.space = newSpace(grid, sparse.NestedDissection(sparse.NewGraph(grid.NumNodes(), l.pairs(), 2), grid.Points, grid.Dim))
		l.pattern = sync.OnceValue(func() *sparse.Pattern { return sparse.Analyze(l.graph()) })
	} else {
		l.space = newSpace(grid, sparse.LocalOrder(grid.Points, grid.Dim, spacing(grid.Dim, floats.Sum(mass), grid.NumCells())))
	}
	l.mass = l.space.fromMeshOrder(mass)
	l.diffusion = l.tissue.newFlow(l.space, l.groups, l.diffusivity, l.mass, nil)

	root := make(diagonalFactor, len(l.mass))
	for node, m := range l.mass {
		root[node] = math.Sqrt(m)
	}
	return &discretisation{
		space: l.space, lumped: l, massFactor: root,
		massRoot: newDiagonal(len(root), func(node int) float64 { return root[node] }),
		prior: &prior{mean: l.space.nodalMean(p.Regions, regions), operator: sync.OnceValue(func() priorOperator {
			l.space.eachBoundaryFacet(func(cell int, facet []int32, measure float64) {
				for _, node := range facet {
					priorMass[node] += robin(gamma[regions[cell]], delta[regions[cell]]) * measure / float64(len(facet))
				}
			})
			return l.newPriorOperator(gamma, l.space.fromMeshOrder(priorMass))
		})},
	}, nil
}

// spacing returns the side of a voxel that is cut into such cells.
func spacing(dim int, measure float64, cells int) float64 {
	return math.Pow(float64(dim*(dim-1))*measure/float64(cells), 1/float64(dim))
}

func (l *lumped) newPriorOperator(gamma, mass []float64) priorOperator {
	matrix := l.matrix(l.edges, gamma, mass)
	if l.pattern != nil {
		return l.factorise(matrix)
	}
	return l.newIterated(matrix, gamma, mass)
}

// factorise takes a matrix whose condition is below largestCondition.
func (l *lumped) factorise(matrix *sparse.Symmetric) *factored {
	direct, err := newFactored(l.pattern(), matrix)
	if err != nil {
		panic("fem: " + err.Error())
	}
	return direct
}

// matrix returns diag(mass) + ∫ a∇φ·∇φ, with a given by the regions of some edges.
func (l *lumped) matrix(edges *edges, a, mass []float64) *sparse.Symmetric {
	matrix := sparse.NewSymmetric(l.graph())
	for node, row := range l.space.position {
		matrix.Add(row, row, mass[row])
		for _, e := range edges.from(node) {
			matrix.Add(row, row, a[e.region]*e.weight)
			matrix.Add(row, l.space.position[e.to], -a[e.region]*e.weight)
		}
	}
	return matrix
}

// diagonalFactor is the root of a lumped mass matrix.
type diagonalFactor []float64

func (d diagonalFactor) MulLower(x []float64)   { floats.Mul(x, d) }
func (d diagonalFactor) MulUpper(x []float64)   { floats.Mul(x, d) }
func (d diagonalFactor) SolveLower(x []float64) { floats.Div(x, d) }
func (d diagonalFactor) SolveUpper(x []float64) { floats.Div(x, d) }
