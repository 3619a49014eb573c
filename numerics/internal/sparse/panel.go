package sparse

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// negligible is the size, relative to the largest of its row, below which a
// weight is dropped: far below float32 rounding. The factors of a mass matrix
// and of a short time step decay quickly, so many are.
const negligible = 1e-10

// FieldNodes returns how many nodes a field needs for the sweeps of an n × n
// matrix. The nodes past n must be zero, and stay so.
func FieldNodes(n int) int {
	return (n + kernel.PanelRows - 1) / kernel.PanelRows * kernel.PanelRows
}

type direction bool

const ascending, descending direction = false, true

// compile builds a sweep whose rows are filled, and later run, in one direction.
func compile(n int, order direction, fillRow func(p *panel, row int)) *kernel.Sweep {
	return compileWide(n, n, order, fillRow)
}

// compileWide is compile for more columns than rows.
func compileWide(n, columns int, order direction, fillRow func(p *panel, row int)) *kernel.Sweep {
	var sweep kernel.Sweep
	padded := FieldNodes(n)
	p := &panel{weights: make([][kernel.PanelRows]float64, columns), used: make([]bool, columns)}
	for step := range padded {
		row := step
		if order == descending {
			row = padded - 1 - step
		}
		p.first = row - row%kernel.PanelRows
		if row < n {
			fillRow(p, row)
		}
		if (step+1)%kernel.PanelRows == 0 {
			p.moveTo(&sweep)
		}
	}
	return &sweep
}

// panel gathers the weights of consecutive rows.
type panel struct {
	first   int
	columns []int32
	weights [][kernel.PanelRows]float64 // by column
	used    []bool                      // by column
}

func (p *panel) holds(row int) bool { return p.first <= row && row < p.first+kernel.PanelRows }

func (p *panel) add(row int, column int32, weight float64) {
	if !p.used[column] {
		p.used[column] = true
		p.columns = append(p.columns, column)
	}
	p.weights[column][row-p.first] += weight
}

func (p *panel) set(row int, columns []int32, weights []float64) {
	for k, column := range columns {
		p.add(row, column, weights[k])
	}
}

// addRow adds a multiple of another row of the panel.
func (p *panel) addRow(row, other int, scale float64) {
	for _, column := range p.columns {
		p.weights[column][row-p.first] += scale * p.weights[column][other-p.first]
	}
}

// moveTo appends the panel to sweep and empties it.
func (p *panel) moveTo(sweep *kernel.Sweep) {
	var largest [kernel.PanelRows]float64
	for _, column := range p.columns {
		for r, weight := range p.weights[column] {
			largest[r] = max(largest[r], math.Abs(weight))
		}
	}
	slices.Sort(p.columns)
	var columns []int32
	var weights [][kernel.PanelRows]float32
	for _, column := range slices.Backward(p.columns) {
		var kept [kernel.PanelRows]float32
		for r, weight := range p.weights[column] {
			if math.Abs(weight) > negligible*largest[r] {
				kept[r] = float32(weight)
			}
		}
		if kept != [kernel.PanelRows]float32{} {
			columns, weights = append(columns, column), append(weights, kept)
		}
		p.weights[column], p.used[column] = [kernel.PanelRows]float64{}, false
	}
	sweep.Append(p.first, columns, weights)
	p.columns = p.columns[:0]
}
