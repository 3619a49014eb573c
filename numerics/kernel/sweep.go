package kernel

import (
	"math"
	"slices"
)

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

// newLargeBlock has room for all its entries.
func newLargeBlock() (b sweepBlock) {
	b.columns, b.weights = make([]uint32, columnMargin, entriesPerCall+2*columnMargin)[columnMargin:], make([][PanelRows]float32, 0, entriesPerCall)
	preferLargePages(b.columns)
	preferLargePages(b.weights)
	return b
}

// Append adds the panel x[row+r] ← Σ_k weights[k][r] · x[columns[k]].
func (s *Sweep) Append(row int, columns []int32, weights [][PanelRows]float32) {
	if row < 0 || row+PanelRows > MaxNodes || len(columns) != len(weights) {
		panic("kernel: bad panel")
	}
	if len(s.blocks) == 0 {
		s.blocks = append(s.blocks, sweepBlock{})
	} else if len(s.blocks[len(s.blocks)-1].columns)+len(columns)+2 > entriesPerCall {
		s.blocks = append(s.blocks, newLargeBlock())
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

// nodeAt returns the node at a byte offset.
func (f Field) nodeAt(offset uint32) *PerLane { return (*PerLane)(f[offset/4 : offset/4+Lanes]) }

func gatherGo(dst, src Field, panels [][2]uint32, columns []uint32, weights [][PanelRows]float32) {
	k := 0
	for _, panel := range panels {
		var sums [PanelRows]PerLane
		for end := k + int(panel[1]); k < end; k += 2 {
			x, y, v, w := src.nodeAt(columns[k]), src.nodeAt(columns[k+1]), &weights[k], &weights[k+1]
			v0, v1, v2, v3, w0, w1, w2, w3 := v[0], v[1], v[2], v[3], w[0], w[1], w[2], w[3]
			for lane := range Lanes {
				sums[0][lane] += v0*x[lane] + w0*y[lane]
				sums[1][lane] += v1*x[lane] + w1*y[lane]
				sums[2][lane] += v2*x[lane] + w2*y[lane]
				sums[3][lane] += v3*x[lane] + w3*y[lane]
			}
		}
		for r := range uint32(PanelRows) {
			copyFlushed(dst.nodeAt(panel[0]+r*nodeBytes), &sums[r])
		}
	}
}

func scatterGo(x Field, panels [][2]uint32, columns []uint32, weights [][PanelRows]float32) {
	k := len(columns)
	for _, panel := range slices.Backward(panels) {
		var rows [PanelRows]PerLane
		for r := range uint32(PanelRows) {
			node := x.nodeAt(panel[0] + r*nodeBytes)
			copyFlushed(&rows[r], node)
			*node = PerLane{}
		}
		for end := k - int(panel[1]); k > end; k -= 2 {
			a, b, v, w := x.nodeAt(columns[k-1]), x.nodeAt(columns[k-2]), &weights[k-1], &weights[k-2]
			v0, v1, v2, v3, w0, w1, w2, w3 := v[0], v[1], v[2], v[3], w[0], w[1], w[2], w[3]
			for lane := range Lanes {
				r0, r1, r2, r3 := rows[0][lane], rows[1][lane], rows[2][lane], rows[3][lane]
				a[lane] += v0*r0 + v1*r1 + v2*r2 + v3*r3
				b[lane] += w0*r0 + w1*r1 + w2*r2 + w3*r3
			}
		}
	}
}

func copyFlushed(dst, src *PerLane) {
	for lane, x := range src {
		dst[lane] = flushed(x)
	}
}

// flushed keeps subnormal numbers, which are slow on many processors, out of
// the products that follow. The assembly has the processor flush them. Signs
// are hard to predict, so the one comparison is of the exponent's bits.
func flushed(x float32) float32 {
	const tiny = (127 - 83) << 24 // 2⁻⁸³, about 10⁻²⁵
	if math.Float32bits(x)<<1 < tiny {
		return 0
	}
	return x
}
