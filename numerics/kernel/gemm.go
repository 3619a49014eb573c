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
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	if active == plainGo || a.cols == 0 {
		productGo(c, a, b, add)
		return
	}
	productBlocked(c, a, b, add)
}

// productGo sets c_ij to Σ_p a_ip b_pj, or adds that to it.
func productGo(c Matrix, a, b operand, add bool) {
	if !add {
		c.Clear()
	}
	for i := range c.Rows {
		row := c.Row(i)
		for p := range a.cols {
			factor, from := a.data[i*a.down+p*a.across], b.data[p*b.down:]
			for j := range row {
				row[j] += factor * from[j*b.across]
			}
		}
	}
}

// A panel of b stays in the first-level cache while a block of a passes by it.
const (
	panelDepth = 128
	panelWidth = 64 // at the widest level
	blockRows  = 768
	packFrom   = 48 // rows of a that repay copying a panel
)

// panel is one call of the assembly: c = ab or c += ab, for a b that is at most
// one tile wide. Strides count bytes.
type panel struct {
	c, a, b                      *float32
	rows, cols, depth            int
	cDown, aDown, aAcross, bDown int
	add                          bool
}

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
	width := tileWidth()
	call := panel{cDown: 4 * c.Stride, aDown: 4 * a.down, aAcross: 4 * a.across}
	for i := 0; i < c.Rows; i += blockRows {
		call.rows = min(blockRows, c.Rows-i)
		for p := 0; p < a.cols; p += panelDepth {
			call.a, call.depth, call.add = &a.data[i*a.down+p*a.across], min(panelDepth, a.cols-p), add || p > 0
			for j := 0; j < c.Cols; j += width {
				call.c, call.cols = &c.Data[i*c.Stride+j], min(width, c.Cols-j)
				from := b.data[p*b.down+j*b.across:]
				call.b, call.bDown = &from[0], 4*b.down
				if pack != nil {
					b.pack(Matrix{call.depth, call.cols, width, pack.Data}, from)
					call.b, call.bDown = &pack.Data[0], 4*width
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

// tileWidth is the number of columns of c that the assembly keeps in registers.
func tileWidth() int {
	if active == avx512 {
		return panelWidth
	}
	return 16
}
