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
// width pairs of a column and a weight, with nodes as byte offsets.
type stencilBlock struct {
	group, width int
	adds         bool
	rows         []uint32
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
	width := len(columns) / len(rows)
	if width == 0 || width%2 == 1 || len(columns) != width*len(rows) || len(weights) != len(columns) {
		panic("kernel: bad rows of a stencil")
	}
	offset := func(node int32) uint32 {
		if node < 0 || node >= MaxNodes {
			panic("kernel: bad rows of a stencil")
		}
		s.nodes = max(s.nodes, int(node)+1)
		return uint32(node) * nodeBytes
	}
	packed := make([]uint32, 0, len(rows)+2*len(columns))
	for i, row := range rows {
		packed = append(packed, offset(row))
		for k := i * width; k < (i+1)*width; k++ {
			packed = append(packed, offset(columns[k]), math.Float32bits(weights[k]))
		}
	}
	s.blocks = append(s.blocks, stencilBlock{group, width, adds, packed})
}

// Apply sets dst = X·x + Y·y + Z·z + Σ Groups[g]·L_g x at the nodes that have a
// row. dst may be y or z, but not x.
func (s *Stencil) Apply(dst, x, y, z Field, stage *Stage) {
	if min(dst.Nodes(), x.Nodes(), y.Nodes(), z.Nodes()) < s.nodes {
		panic("kernel: field is smaller than the stencil")
	}
	setting := [4]PerLane{stage.X, stage.Y, stage.Z}
	adding := [4]PerLane{1: Everywhere(1)}
	for _, b := range s.blocks {
		if b.adds {
			adding[3] = stage.Groups[b.group]
			stencilRows(dst, x, dst, x, b.rows, b.width, &adding)
		} else {
			setting[3] = stage.Groups[b.group]
			stencilRows(dst, x, y, z, b.rows, b.width, &setting)
		}
	}
}

// ApplyOne is Apply for the first lane alone, on one value for each node.
func (s *Stencil) ApplyOne(dst, x, y, z []float32, stage *Stage) {
	const tiny = 1e-25 // below which products would soon be subnormal
	for _, b := range s.blocks {
		ofX, ofY, ofZ, ofSum, y := stage.X[0], stage.Y[0], stage.Z[0], stage.Groups[b.group][0], y
		if b.adds {
			ofX, ofY, ofZ, y = 0, 1, 0, dst
		}
		for rows := b.rows; len(rows) > 0; rows = rows[1+2*b.width:] {
			i, sum := rows[0]/nodeBytes, float32(0)
			centre := x[i]
			for e := rows[1 : 1+2*b.width]; len(e) >= 4; e = e[4:] {
				sum += math.Float32frombits(e[1])*(x[e[0]/nodeBytes]-centre) + math.Float32frombits(e[3])*(x[e[2]/nodeBytes]-centre)
			}
			if sum = ofX*centre + ofY*y[i] + ofZ*z[i] + ofSum*sum; -tiny < sum && sum < tiny {
				sum = 0
			}
			dst[i] = sum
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

func stencilRowsGo(dst, x, y, z Field, rows []uint32, width int, c *[4]PerLane) {
	for ; len(rows) > 0; rows = rows[1+2*width:] {
		var sum PerLane
		centre := x.nodeAt(rows[0])
		for pairs := rows[1 : 1+2*width]; len(pairs) >= 4; pairs = pairs[4:] {
			a, wa := x.nodeAt(pairs[0]), math.Float32frombits(pairs[1])
			b, wb := x.nodeAt(pairs[2]), math.Float32frombits(pairs[3])
			for lane := range sum {
				sum[lane] += wa*(a[lane]-centre[lane]) + wb*(b[lane]-centre[lane])
			}
		}
		dst, y, z := dst.nodeAt(rows[0]), y.nodeAt(rows[0]), z.nodeAt(rows[0])
		for lane := range sum {
			dst[lane] = flushed(c[0][lane]*centre[lane] + c[1][lane]*y[lane] + c[2][lane]*z[lane] + c[3][lane]*sum[lane])
		}
	}
}
