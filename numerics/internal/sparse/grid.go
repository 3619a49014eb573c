package sparse

import (
	"math"
	"slices"
	"sync"

	"github.com/sboed/sboed/numerics/kernel"
)

// Grid is the interpolation P of the functions that are multilinear on a grid much coarser than
// the mesh. Its joint fields have the nodes, at least one zero, and then the grid's points.
type Grid struct {
	rows   []sparseRow
	points int
	plain  func() *kernel.Sweep // P
}

// sparseRow is a row of P or of its transpose.
type sparseRow struct {
	columns []int32
	weights []float64
}

// NewGrid takes a matrix A, the coordinates of each node, and the grid's spacing. It
// also returns PᵀAP, for whose factor the points are ordered.
func NewGrid(a *Symmetric, coordinates []float64, dim int, spacing float64) (*Grid, *Symmetric) {
	rows, places := interpolation(coordinates, dim, spacing)
	g := &Grid{rows: rows, points: len(places) / dim}
	g.plain = sync.OnceValue(func() *kernel.Sweep { return g.sweep(0, unscaled) })
	position := make([]int32, g.points)
	for i, point := range NestedDissection(g.Project(a).Graph, places, dim) {
		position[point] = int32(i)
	}
	for _, row := range rows {
		for k, point := range row.columns {
			row.columns[k] = position[point]
		}
	}
	return g, g.Project(a)
}

// Mul returns Px.
func (g *Grid) Mul(x []float64) []float64 {
	y := make([]float64, len(g.rows))
	for node, row := range g.rows {
		y[node] = dot(x, row.columns, row.weights)
	}
	return y
}

// MulTransposed returns Pᵀy.
func (g *Grid) MulTransposed(y []float64) []float64 {
	x := make([]float64, g.points)
	for node, row := range g.rows {
		addScaled(x, row.columns, row.weights, y[node])
	}
	return x
}

// firstPoint returns where the points start in a joint field, and jointNodes its size.
func (g *Grid) firstPoint() int { return FieldNodes(len(g.rows) + 1) }
func (g *Grid) jointNodes() int { return g.firstPoint() + FieldNodes(g.points) }

// sweep sets each node of a joint field to own times itself, and its scale times the interpolant.
func (g *Grid) sweep(own float64, scale func(node int) float64) *kernel.Sweep {
	return compileWide(len(g.rows), g.jointNodes(), ascending, func(p *panel, node int) {
		if own != 0 {
			p.add(node, int32(node), own)
		}
		for k, point := range g.rows[node].columns {
			p.add(node, int32(g.firstPoint())+point, scale(node)*g.rows[node].weights[k])
		}
	})
}

func unscaled(int) float64 { return 1 }

// Interpolator multiplies fields by P, for one goroutine.
type Interpolator struct {
	OnGrid kernel.Field // the end of joint
	joint  kernel.Field
	sweep  *kernel.Sweep
}

// NewInterpolator returns one.
func (g *Grid) NewInterpolator() Interpolator {
	joint := kernel.NewField(g.jointNodes())
	return Interpolator{joint[g.firstPoint()*kernel.Lanes:], joint, g.plain()}
}

// To sets field = P·OnGrid.
func (i Interpolator) To(field kernel.Field) {
	i.sweep.Apply(i.joint, i.joint)
	copy(field, i.joint)
}

// From sets OnGrid = Pᵀ·field.
func (i Interpolator) From(field kernel.Field) {
	clear(i.joint[copy(i.joint, field):])
	i.sweep.ApplyTransposed(i.joint)
}

// interpolation returns the rows of P, and the coordinates of the points that they use.
func interpolation(coordinates []float64, dim int, spacing float64) (rows []sparseRow, grid []float64) {
	const onPlane = 1e-3 // of the spacing, so that a voxel's corner has few weights
	lowest, _ := bounds(coordinates, dim)
	known := map[[3]int32]int32{}
	for x := range slices.Chunk(coordinates, dim) {
		var row sparseRow
		for corner := range 1 << dim {
			var cell [3]int32
			weight := 1.0
			for axis, low := range lowest {
				along := math.Round((x[axis]-low)/spacing/onPlane) * onPlane
				cell[axis] = int32(along) + int32(corner>>axis&1)
				weight *= 1 - math.Abs(along-float64(cell[axis]))
			}
			if weight < onPlane*onPlane {
				continue
			}
			point, isKnown := known[cell]
			if !isKnown {
				point = int32(len(known))
				known[cell] = point
				for _, index := range cell[:dim] {
					grid = append(grid, float64(index))
				}
			}
			row.columns, row.weights = append(row.columns, point), append(row.weights, weight)
		}
		rows = append(rows, row)
	}
	return rows, grid
}

// Project returns PᵀAP. Points beyond the boundary may share their only nodes, so
// the diagonal is raised a little.
func (g *Grid) Project(a *Symmetric) *Symmetric {
	const raise = 1 + 1e-4
	rows, points := g.rows, g.points
	transposed := make([]sparseRow, points)
	for node, row := range rows {
		for k, point := range row.columns {
			t := &transposed[point]
			t.columns, t.weights = append(t.columns, int32(node)), append(t.weights, row.weights[k])
		}
	}
	projected := &Symmetric{Graph: &Graph{start: []int{0}}}
	onMesh, onGrid := newAccumulator(len(rows)), newAccumulator(points)
	for point, function := range transposed {
		for k, node := range function.columns {
			onMesh.add(a.row(int(node)), a.values[a.start[node]:], function.weights[k])
		}
		onMesh.drain(func(node int32, value float64) { onGrid.add(rows[node].columns, rows[node].weights, value) })
		onGrid.values[point] *= raise
		slices.Sort(onGrid.columns)
		onGrid.drain(func(column int32, value float64) {
			projected.columns, projected.values = append(projected.columns, column), append(projected.values, value)
		})
		projected.start = append(projected.start, len(projected.columns))
	}
	return projected
}

// accumulator sums sparse rows.
type accumulator struct {
	columns []int32
	values  []float64 // by column
	used    []bool    // by column
}

func newAccumulator(size int) *accumulator {
	return &accumulator{values: make([]float64, size), used: make([]bool, size)}
}

func (s *accumulator) add(columns []int32, weights []float64, scale float64) {
	for k, column := range columns {
		if !s.used[column] {
			s.used[column], s.columns = true, append(s.columns, column)
		}
		s.values[column] += scale * weights[k]
	}
}

// drain visits the sum, and empties it.
func (s *accumulator) drain(visit func(column int32, value float64)) {
	for _, column := range s.columns {
		visit(column, s.values[column])
		s.values[column], s.used[column] = 0, false
	}
	s.columns = s.columns[:0]
}
