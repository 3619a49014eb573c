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
	edge := spacing(grid.Dim, floats.Sum(mass), grid.NumCells())
	hasGrid := p.GrowthSpacing >= finestGrid*edge
	if grid.Dim == 2 || !hasGrid && isWorthFactorising(grid.NumNodes(), len(l.all), priorStiffness) {
		l.space = newSpace(grid, sparse.NestedDissection(sparse.NewGraph(grid.NumNodes(), l.pairs(), 2), grid.Points, grid.Dim))
		l.pattern = sync.OnceValue(func() *sparse.Pattern { return sparse.Analyze(l.graph()) })
	} else {
		l.space = newSpace(grid, sparse.LocalOrder(grid.Points, grid.Dim, edge))
	}
	l.mass = l.space.fromMeshOrder(mass)
	l.diffusion = l.tissue.newFlow(l.space, l.groups, l.diffusivity, l.mass, nil)

	massRoot := make(diagonalFactor, len(l.mass))
	for node, m := range l.mass {
		massRoot[node] = math.Sqrt(m)
	}
	d := &discretisation{space: l.space, lumped: l, massFactor: massRoot, massRoot: newDiagonal(len(massRoot), func(node int) float64 { return massRoot[node] })}
	d.prior = &prior{mean: l.space.nodalMean(p.Regions, regions), isReduced: hasGrid, root: sync.OnceValue(func() root {
		l.space.eachBoundaryFacet(func(cell int, facet []int32, measure float64) {
			for _, node := range facet {
				priorMass[node] += robin(gamma[regions[cell]], delta[regions[cell]]) * measure / float64(len(facet))
			}
		})
		diagonal := l.space.fromMeshOrder(priorMass)
		switch matrix := l.matrix(l.edges, gamma, diagonal); {
		case hasGrid:
			return l.newGridRoot(matrix, p.GrowthSpacing)
		case l.pattern != nil:
			return d.nodalRoot(mustFactorise(l.pattern(), matrix))
		default:
			return d.nodalRoot(l.newIterated(matrix, gamma, diagonal))
		}
	})}
	return d, nil
}

// spacing returns the side of a voxel that is cut into such cells.
func spacing(dim int, measure float64, cells int) float64 {
	return math.Pow(float64(dim*(dim-1))*measure/float64(cells), 1/float64(dim))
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
