package sparse

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// Coarse solves a system among the functions that are multilinear on a grid much
// coarser than the mesh. With P for their interpolation, it has a factor of PᵀAP.
// Its fields have the nodes, at least one zero, and then the grid's points.
type Coarse struct {
	nodes, points     int // both padded
	restrict, prolong *kernel.Sweep
	inverse           Inverse
}

// sparseRow is a row of P or of its transpose.
type sparseRow struct {
	columns []int32
	weights []float64
}

// NewCoarse takes the coordinates of each node, the grid's spacing, and a scale for
// each node's residual.
func NewCoarse(a *Symmetric, scales, coordinates []float64, dim int, spacing float64) (*Coarse, error) {
	rows, grid := interpolation(coordinates, dim, spacing)
	points := len(grid) / dim
	position := make([]int32, points)
	for i, point := range NestedDissection(project(a, rows, points).Graph, grid, dim) {
		position[point] = int32(i)
	}
	for _, row := range rows {
		for k, point := range row.columns {
			row.columns[k] = position[point]
		}
	}
	projected := project(a, rows, points)
	factor, err := Analyze(projected.Graph).Factorize(projected)
	if err != nil {
		return nil, err
	}
	c := &Coarse{nodes: FieldNodes(a.Size() + 1), points: FieldNodes(points), inverse: factor.Inverse()}
	interpolate := func(p *panel, node int, scale float64) {
		for k, point := range rows[node].columns {
			p.add(node, int32(c.nodes)+point, scale*rows[node].weights[k])
		}
	}
	c.restrict = compileWide(a.Size(), c.Nodes(), ascending, func(p *panel, node int) { interpolate(p, node, scales[node]) })
	c.prolong = compileWide(a.Size(), c.Nodes(), ascending, func(p *panel, node int) {
		p.add(node, int32(node), 1)
		interpolate(p, node, 1)
	})
	return c, nil
}

// Nodes returns the size of the fields that Correct takes.
func (c *Coarse) Nodes() int { return c.nodes + c.points }

// Correct adds P(PᵀAP)⁻¹Pᵀ·scales·residual to x, and uses up the residual.
func (c *Coarse) Correct(x, residual kernel.Field) {
	onGrid := residual[c.nodes*kernel.Lanes:]
	clear(onGrid)
	c.restrict.ApplyTransposed(residual)
	c.inverse.Apply(onGrid)
	copy(x[c.nodes*kernel.Lanes:], onGrid)
	c.prolong.Apply(x, x)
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

// project returns PᵀAP. Points beyond the boundary may share their only nodes, so
// the diagonal is raised a little.
func project(a *Symmetric, rows []sparseRow, points int) *Symmetric {
	const raise = 1 + 1e-4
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
