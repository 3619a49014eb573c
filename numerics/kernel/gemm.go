package kernel

import "sync"

// Mul sets c = ab. In this and the other products, c must not overlap a or b,
// and a row of c has the same digits whatever other rows are computed with it.
func Mul(c, a, b Matrix) { product(c, straight(a), straight(b), false) }

// MulT sets c = abᵀ.
func MulT(c, a, b Matrix) { product(c, straight(a), transposed(b), false) }

// TMul sets c = aᵀb.
func TMul(c, a, b Matrix) { product(c, transposed(a), straight(b), false) }

// AddMul sets c += ab.
func AddMul(c, a, b Matrix) { product(c, straight(a), straight(b), true) }

// AddMulT sets c += abᵀ.
func AddMulT(c, a, b Matrix) { product(c, straight(a), transposed(b), true) }

// AddTMul sets c += aᵀb.
func AddTMul(c, a, b Matrix) { product(c, transposed(a), straight(b), true) }

// operand is a matrix or its transpose: element (i, j) is data[i*down+j*across].
type operand struct {
	rows, cols, down, across int
	data                     []float32
}

func straight(m Matrix) operand {
	m.mustFit()
	return operand{m.Rows, m.Cols, m.Stride, 1, m.Data}
}

func transposed(m Matrix) operand {
	m.mustFit()
	return operand{m.Cols, m.Rows, 1, m.Stride, m.Data}
}

// mustFit keeps assembly, which checks no bounds, inside the data.
func (m *Matrix) mustFit() {
	if m.Rows|m.Cols|m.Stride < 0 || m.Rows > 0 && m.Cols > 0 && (m.Rows-1)*m.Stride+m.Cols > len(m.Data) {
		panic("kernel: a matrix is larger than its data")
	}
}

func product(c Matrix, a, b operand, add bool) {
	c.mustFit()
	if a.rows != c.Rows || b.cols != c.Cols || a.cols != b.rows {
		panic("kernel: the shapes of a product do not agree")
	}
	if a.cols == 0 && !add && c.Cols > 0 {
		c.Clear()
	}
	if c.Rows > 0 && c.Cols > 0 && a.cols > 0 {
		productBlocked(c, a, b, add)
	}
}

// A panel of b stays in the first-level cache while a block of a passes by it.
const (
	panelDepth = 128
	panelWidth = 64 // at the widest level
	blockRows  = 768
	packFrom   = 48 // rows of a that repay copying a panel
)

var packs = sync.Pool{New: func() any {
	pack := NewMatrix(panelDepth, panelWidth)
	return &pack
}}

func productBlocked(c Matrix, a, b operand, add bool) {
	var pack *Matrix
	if b.across != 1 || c.Rows >= packFrom && b.down > panelWidth {
		pack, _ = packs.Get().(*Matrix)
		defer packs.Put(pack)
	}
	width, step := levels[active].tileWidth, levels[active].tileStep
	call := panel{cDown: c.Stride, aDown: a.down, aAcross: a.across}
	for i := 0; i < c.Rows; i += blockRows {
		call.rows = min(blockRows, c.Rows-i)
		for p := 0; p < a.cols; p += panelDepth {
			call.a, call.depth, call.add = a.data[i*a.down+p*a.across:], min(panelDepth, a.cols-p), add || p > 0
			for j := 0; j < c.Cols; j += call.cols {
				if call.c, call.cols = c.Data[i*c.Stride+j:], min(width, c.Cols-j); call.cols > step {
					call.cols &^= step - 1
				}
				call.b, call.bDown = b.data[p*b.down+j*b.across:], b.down
				if pack != nil {
					b.pack(Matrix{call.depth, call.cols, width, pack.Data}, call.b)
					call.b, call.bDown = pack.Data, width
				}
				multiplyPanel(&call)
			}
		}
	}
}

// pack copies the part of b that starts at from.
func (b operand) pack(to Matrix, from []float32) {
	if b.across == 1 {
		to.CopyFrom(Matrix{to.Rows, to.Cols, b.down, from})
	} else {
		Transpose(to, Matrix{to.Cols, to.Rows, b.across, from})
	}
}
