package kernel

import "slices"

// PanelRows is the number of consecutive rows that share one list of columns.
const PanelRows = 4

// entriesPerCall keeps an assembly call, which cannot be preempted, well under
// a millisecond.
const entriesPerCall = 1 << 16

// Sweep is a sparse operator on fields, stored as a sequence of panels. A panel
// sets PanelRows consecutive nodes to combinations of other nodes. When a sweep
// runs in place, later panels see the results of earlier ones, which makes it a
// triangular solve. The zero Sweep is empty.
type Sweep struct {
	blocks []sweepBlock
	nodes  int // the size of the smallest field that it may be applied to
}

// sweepBlock is the work of one assembly call. Nodes are stored as byte
// offsets, and every panel has an even number of entries.
type sweepBlock struct {
	panels  [][2]uint32 // first row and number of entries
	columns []uint32
	weights [][PanelRows]float32
}

// columnMargin is the room on both sides of a block's columns, into which the
// assembly reads to learn what to prefetch.
const columnMargin = 128

// reserve makes room for more columns.
func (b *sweepBlock) reserve(more int) {
	if needed := len(b.columns) + more + columnMargin; needed > cap(b.columns) {
		b.columns = append(make([]uint32, columnMargin, columnMargin+needed+needed/4), b.columns...)[columnMargin:]
	}
}

// Append adds the panel x[row+r] ← Σ_k weights[k][r] · x[columns[k]].
func (s *Sweep) Append(row int, columns []int32, weights [][PanelRows]float32) {
	if row < 0 || row+PanelRows > MaxNodes || len(columns) != len(weights) {
		panic("kernel: bad panel")
	}
	if len(s.blocks) == 0 || len(s.blocks[len(s.blocks)-1].columns) >= entriesPerCall {
		s.blocks = append(s.blocks, sweepBlock{})
	}
	b := &s.blocks[len(s.blocks)-1]
	b.reserve(len(columns) + 2)
	start := len(b.columns)
	s.nodes = max(s.nodes, row+PanelRows)
	for _, column := range columns {
		if column < 0 || column >= MaxNodes {
			panic("kernel: bad panel")
		}
		b.columns = append(b.columns, uint32(column)*nodeBytes)
		s.nodes = max(s.nodes, int(column)+1)
	}
	b.weights = append(b.weights, weights...)
	for len(b.columns) == start || len(b.columns)%2 == 1 {
		b.columns = append(b.columns, uint32(row)*nodeBytes)
		b.weights = append(b.weights, [PanelRows]float32{})
	}
	b.panels = append(b.panels, [2]uint32{uint32(row) * nodeBytes, uint32(len(b.columns) - start)})
}

// Apply runs the panels in order, reading src and writing dst, which may be the
// same field.
func (s *Sweep) Apply(dst, src Field) {
	s.mustFit(dst)
	s.mustFit(src)
	for _, b := range s.blocks {
		gather(dst, src, b.panels, b.columns, b.weights)
	}
}

// ApplyTransposed multiplies x by the transpose of Apply(x, x).
func (s *Sweep) ApplyTransposed(x Field) {
	s.mustFit(x)
	for _, b := range slices.Backward(s.blocks) {
		scatter(x, b.panels, b.columns, b.weights)
	}
}

func (s *Sweep) mustFit(x Field) {
	if x.Nodes() < s.nodes {
		panic("kernel: field is smaller than the sweep")
	}
}

func gatherGo(dst, src Field, panels [][2]uint32, columns []uint32, weights [][PanelRows]float32) {
	k := 0
	for _, panel := range panels {
		row, entries := int(panel[0]/nodeBytes), panel[1]
		var sums [PanelRows][Lanes]float32
		for range entries {
			w := weights[k]
			for lane, x := range src.Node(int(columns[k] / nodeBytes)) {
				sums[0][lane] += w[0] * x
				sums[1][lane] += w[1] * x
				sums[2][lane] += w[2] * x
				sums[3][lane] += w[3] * x
			}
			k++
		}
		for r := range sums {
			flushTiny(&sums[r])
			*dst.Node(row + r) = sums[r]
		}
	}
}

func scatterGo(x Field, panels [][2]uint32, columns []uint32, weights [][PanelRows]float32) {
	k := len(columns)
	for i := len(panels) - 1; i >= 0; i-- {
		row, entries := int(panels[i][0]/nodeBytes), panels[i][1]
		var rows [PanelRows][Lanes]float32
		for r := range rows {
			node := x.Node(row + r)
			rows[r], *node = *node, rows[r]
			flushTiny(&rows[r])
		}
		for range entries {
			k--
			w, node := weights[k], x.Node(int(columns[k]/nodeBytes))
			for lane := range node {
				node[lane] += w[0]*rows[0][lane] + w[1]*rows[1][lane] + w[2]*rows[2][lane] + w[3]*rows[3][lane]
			}
		}
	}
}

// flushTiny keeps subnormal numbers, which are slow on many processors, out of
// the products that follow. The assembly has the processor flush them.
func flushTiny(node *[Lanes]float32) {
	const tiny = 1e-25
	for lane, x := range node {
		if -tiny < x && x < tiny {
			node[lane] = 0
		}
	}
}
