package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// inBatches calls do for each run of at most kernel.Lanes rows.
func inBatches(rows int, do func(first, end int)) {
	for first := 0; first < rows; first += kernel.Lanes {
		do(first, min(first+kernel.Lanes, rows))
	}
}

// loadLanes sets the first lanes of field to rows, and all else to zero.
func loadLanes(field kernel.Field, rows kernel.Matrix) {
	if rows.Rows < kernel.Lanes {
		clear(field)
	}
	clear(field[rows.Cols*kernel.Lanes:])
	kernel.Transpose(kernel.View(rows.Cols, kernel.Lanes, field).ColRange(0, rows.Rows), rows)
}

func storeLanes(rows kernel.Matrix, field kernel.Field) {
	kernel.Transpose(rows, kernel.View(rows.Cols, kernel.Lanes, field).ColRange(0, rows.Rows))
}

func (m *Model) lanes(field kernel.Field) kernel.Matrix {
	return kernel.View(m.nodes(), kernel.Lanes, field)
}

// inEveryLane returns a field whose lanes all hold values.
func inEveryLane(values []float64) kernel.Field {
	field := kernel.NewField(sparse.FieldNodes(len(values)))
	for node, value := range values {
		*field.Node(node) = kernel.Everywhere(float32(value))
	}
	return field
}

// packedField has room for one value a node. Kernels that treat all nodes and
// lanes alike take it as a field of fewer nodes.
func packedField(nodes int) kernel.Field {
	return kernel.NewField((nodes + kernel.Lanes - 1) / kernel.Lanes)
}

// laneOf returns one lane of the first nodes of a field.
func laneOf(field kernel.Field, lane, nodes int) []float64 {
	values := make([]float64, nodes)
	for node := range values {
		values[node] = float64(field[node*kernel.Lanes+lane])
	}
	return values
}

func appendLane(values []float32, field kernel.Field, lane int) []float32 {
	values = slices.Grow(values, field.Nodes())
	for i := lane; i < len(field); i += kernel.Lanes {
		values = append(values, field[i])
	}
	return values
}

// diagonal is a diagonal matrix for fields, padded as they are.
type diagonal []float32

func newDiagonal(nodes int, entry func(node int) float64) diagonal {
	d := make(diagonal, sparse.FieldNodes(nodes))
	for node := range nodes {
		d[node] = float32(entry(node))
	}
	return d
}

var none, whole = kernel.Everywhere(0), kernel.Everywhere(1)

func (d diagonal) Apply(dst, src kernel.Field)    { kernel.Mix(dst, d, whole, src, none, src) }
func (d diagonal) ApplyTransposed(x kernel.Field) { d.Apply(x, x) }
