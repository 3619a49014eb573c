package kernel

import "math"

// PerLane holds one number for each lane.
type PerLane = [Lanes]float32

// Stencil is a sparse operator on fields that takes constants to zero, such as
// diffusion: (Lx)ᵢ = Σₖ weightᵢₖ·(xₖ − xᵢ). It is a sum of groups, each of which
// every lane scales by a factor of its own. The zero Stencil is empty.
type Stencil struct {
	blocks []stencilBlock
	nodes  int
}

// stencilBlock is the work of one assembly call. Each row is its node and then
// width entries: a column as a byte offset, and a weight for each of the groups. That
// is negated, since the assembly subtracts the column from the node as it reads it.
type stencilBlock struct {
	groups []int
	width  int
	adds   bool
	rows   []uint32
}

// Stage holds the coefficients of one application of a Stencil.
type Stage struct {
	X, Y, Z PerLane
	Groups  []PerLane
}

// Append adds rows to a group. They all have the same positive and even number
// of columns. The first row of a node sets it, and any later one must be marked
// as one that adds.
func (s *Stencil) Append(group int, adds bool, rows, columns []int32, weights []float32) {
	s.AppendShared([]int{group}, adds, rows, columns, weights)
}

// AppendShared is Append for rows that one or two groups share. Each column has a
// weight for each group.
func (s *Stencil) AppendShared(groups []int, adds bool, rows, columns []int32, weights []float32) {
	width, each := len(columns)/len(rows), len(groups)
	if width == 0 || width%2 == 1 || each < 1 || each > 2 || len(columns) != width*len(rows) || len(weights) != each*len(columns) {
		panic("kernel: bad rows of a stencil")
	}
	checked := func(node int32) uint32 {
		if node < 0 || node >= MaxNodes {
			panic("kernel: bad rows of a stencil")
		}
		s.nodes = max(s.nodes, int(node)+1)
		return uint32(node)
	}
	packed := make([]uint32, 0, len(rows)+len(columns)+len(weights))
	for i, row := range rows {
		packed = append(packed, checked(row))
		for k := i * width; k < (i+1)*width; k++ {
			packed = append(packed, checked(columns[k])*nodeBytes)
			for _, weight := range weights[k*each:][:each] {
				packed = append(packed, math.Float32bits(-weight))
			}
		}
	}
	s.blocks = append(s.blocks, stencilBlock{groups, width, adds, packed})
}

// Apply sets dst = X·x + Y·y + Z·z + Σ Groups[g]·L_g x at the nodes that have a
// row. dst may be y or z, but not x.
func (s *Stencil) Apply(dst, x, y, z Field, stage *Stage) {
	s.mustFit(min(dst.Nodes(), x.Nodes(), y.Nodes(), z.Nodes()))
	var c [5]PerLane
	for _, b := range s.blocks {
		stencilRows(dst, x, y, b.prepare(&c, stage, dst, z), b.rows, b.width, len(b.groups), &c)
	}
}

// Measure is Apply without the term in y, which dst may not be. It adds
// Σ weight·y·L_g x to sums[g], with a weight for each node.
func (s *Stencil) Measure(dst, x, y, z Field, stage *Stage, weights []float32, sums []PerLane) {
	s.mustFit(min(dst.Nodes(), x.Nodes(), y.Nodes(), z.Nodes(), len(weights)))
	var c [5]PerLane
	for _, b := range s.blocks {
		first, last := b.groups[0], b.groups[len(b.groups)-1]
		own := [2]PerLane{sums[first], sums[last]}
		measureRows(dst, x, y, b.prepare(&c, stage, dst, z), b.rows, b.width, len(b.groups), &c, weights, &own)
		sums[last] = own[1]
		sums[first] = own[0]
	}
}

func (s *Stencil) mustFit(nodes int) {
	if nodes < s.nodes {
		panic("kernel: field is smaller than the stencil")
	}
}

// prepare sets the coefficients of x, y, z and the groups, and returns the block's z.
func (b *stencilBlock) prepare(c *[5]PerLane, stage *Stage, dst, z Field) Field {
	for i, group := range b.groups {
		c[3+i] = stage.Groups[group]
	}
	if b.adds {
		c[0], c[1], c[2] = PerLane{}, PerLane{}, Everywhere(1)
		return dst
	}
	c[0], c[1], c[2] = stage.X, stage.Y, stage.Z
	return z
}

// ApplyOne is Apply for the first lane alone, on one value for each node.
func (s *Stencil) ApplyOne(dst, x, y, z []float32, stage *Stage) {
	var c [5]PerLane
	for _, b := range s.blocks {
		z, step := b.prepare(&c, stage, dst, z), 1+len(b.groups)
		ofX, ofY, ofZ, ofFirst, ofSecond := c[0][0], c[1][0], c[2][0], c[3][0], c[4][0]
		for rows := b.rows; len(rows) > 0; rows = rows[1+step*b.width:] {
			i, e, sum := rows[0], rows[1:1+step*b.width], float32(0)
			centre := x[i]
			for ; step == 2 && len(e) >= 4; e = e[4:] {
				sum += math.Float32frombits(e[1])*(centre-x[e[0]/nodeBytes]) + math.Float32frombits(e[3])*(centre-x[e[2]/nodeBytes])
			}
			for sum *= ofFirst; len(e) >= 3; e = e[3:] {
				sum += (ofFirst*math.Float32frombits(e[1]) + ofSecond*math.Float32frombits(e[2])) * (centre - x[e[0]/nodeBytes])
			}
			dst[i] = flushed(ofX*centre + ofY*y[i] + ofZ*z[i] + sum)
		}
	}
}

// Everywhere returns x in all lanes.
func Everywhere(x float32) (lanes PerLane) {
	for lane := range lanes {
		lanes[lane] = x
	}
	return lanes
}

// flowsGo returns L_g x at the node of a row, for each of its groups.
func flowsGo(x Field, row []uint32, groups int) (flows [2]PerLane) {
	centre, step := x.Node(int(row[0])), 1+groups
	for e := row[1:]; len(e) > 0; e = e[2*step:] {
		a, b := x.nodeAt(e[0]), x.nodeAt(e[step])
		for group := range groups {
			sum, wa, wb := &flows[group], math.Float32frombits(e[1+group]), math.Float32frombits(e[step+1+group])
			for lane := range sum {
				sum[lane] += wa*(centre[lane]-a[lane]) + wb*(centre[lane]-b[lane])
			}
		}
	}
	return flows
}

func stencilRowsGo(dst, x, y, z Field, rows []uint32, width, groups int, c *[5]PerLane) {
	for length := 1 + (1+groups)*width; len(rows) > 0; rows = rows[length:] {
		node, flows := int(rows[0]), flowsGo(x, rows[:length], groups)
		dst, x, y, z := dst.Node(node), x.Node(node), y.Node(node), z.Node(node)
		for lane := range dst {
			dst[lane] = flushed(c[0][lane]*x[lane] + c[2][lane]*z[lane] + c[1][lane]*y[lane] + c[3][lane]*flows[0][lane] + c[4][lane]*flows[1][lane])
		}
	}
}

func measureRowsGo(dst, x, y, z Field, rows []uint32, width, groups int, c *[5]PerLane, weights []float32, sums *[2]PerLane) {
	var totals [2]PerLane
	for length := 1 + (1+groups)*width; len(rows) > 0; rows = rows[length:] {
		node, flows := int(rows[0]), flowsGo(x, rows[:length], groups)
		dst, x, y, z := dst.Node(node), x.Node(node), y.Node(node), z.Node(node)
		for lane := range dst {
			dst[lane] = flushed(c[0][lane]*x[lane] + c[2][lane]*z[lane] + c[3][lane]*flows[0][lane] + c[4][lane]*flows[1][lane])
			totals[0][lane] += weights[node] * y[lane] * flows[0][lane]
			totals[1][lane] += weights[node] * y[lane] * flows[1][lane]
		}
	}
	for lane := range Lanes {
		sums[0][lane], sums[1][lane] = sums[0][lane]+totals[0][lane], sums[1][lane]+totals[1][lane]
	}
}
