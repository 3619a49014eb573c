// Package sparse orders and factorises the symmetric positive definite matrices
// of a mesh, and compiles them to sweeps that act on many vectors at once.
package sparse

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// Graph is the pattern of a symmetric matrix, both triangles and the diagonal.
type Graph struct {
	start   []int
	columns []int32 // of row i: columns[start[i]:start[i+1]], ascending
}

// NewGraph joins every two nodes that share a cell of perCell nodes.
func NewGraph(nodes int, cells []int32, perCell int) *Graph {
	neighbours := make([][]int32, nodes)
	for i := range neighbours {
		neighbours[i] = append(make([]int32, 0, 8), int32(i))
	}
	for cell := range slices.Chunk(cells, perCell) {
		for _, i := range cell {
			for _, j := range cell {
				if !slices.Contains(neighbours[i], j) {
					neighbours[i] = append(neighbours[i], j)
				}
			}
		}
	}
	g := &Graph{start: make([]int, 1, nodes+1)}
	for _, row := range neighbours {
		slices.Sort(row)
		g.columns = append(g.columns, row...)
		g.start = append(g.start, len(g.columns))
	}
	return g
}

// Size returns the number of nodes.
func (g *Graph) Size() int { return len(g.start) - 1 }

func (g *Graph) row(i int) []int32 { return g.columns[g.start[i]:g.start[i+1]] }

// Symmetric is a symmetric matrix with the pattern of a Graph.
type Symmetric struct {
	*Graph
	values []float64
}

// NewSymmetric returns a zero matrix.
func NewSymmetric(pattern *Graph) *Symmetric {
	return &Symmetric{Graph: pattern, values: make([]float64, len(pattern.columns))}
}

// NewDiagonal returns the matrix with that diagonal.
func NewDiagonal(diagonal []float64) *Symmetric {
	g := &Graph{start: []int{0}}
	for i := range diagonal {
		g.columns, g.start = append(g.columns, int32(i)), append(g.start, i+1)
	}
	return &Symmetric{Graph: g, values: diagonal}
}

// Add adds value to element (i, j) alone.
func (a *Symmetric) Add(i, j int32, value float64) {
	k, found := slices.BinarySearch(a.row(int(i)), j)
	if !found {
		panic("sparse: element outside the pattern")
	}
	a.values[a.start[i]+k] += value
}

// Mul returns Ax.
func (a *Symmetric) Mul(x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range y {
		for k := a.start[i]; k < a.start[i+1]; k++ {
			y[i] += a.values[k] * x[a.columns[k]]
		}
	}
	return y
}

// Product returns the sweep whose Apply(dst, src) sets dst = A·src, for
// different fields.
func (a *Symmetric) Product() *kernel.Sweep {
	return compile(a.Size(), ascending, func(p *panel, i int) {
		p.set(i, a.row(i), a.values[a.start[i]:a.start[i+1]])
	})
}
