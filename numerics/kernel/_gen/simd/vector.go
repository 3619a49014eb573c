package simd

import (
	"fmt"
	"math"
)

// Load reads one register.
func (f *Func) Load(at Mem) Vec { return f.LoadRow(at, 1)[0] }

// LoadRow reads n registers that follow each other in memory.
func (f *Func) LoadRow(at Mem, n int) []Vec {
	row := make([]Vec, n)
	for i := range row {
		row[i] = f.newVec()
	}
	f.vectors.load(row, at)
	return row
}

// Store writes registers one after another.
func (f *Func) Store(at Mem, row ...Vec) { f.vectors.store(row, at) }

func (f *Func) fresh(set func(dst Vec)) Vec {
	dst := f.newVec()
	set(dst)
	return dst
}

// Broadcast fills a register with one value.
func (f *Func) Broadcast(at Mem) Vec { return f.fresh(func(v Vec) { f.vectors.broadcast(v, at) }) }

// Zeros returns n registers of zeros.
func (f *Func) Zeros(n int) []Vec {
	row := make([]Vec, n)
	for i := range row {
		row[i] = f.fresh(f.vectors.zero)
	}
	return row
}

// Constant returns a register of one number, which must not be changed.
func (f *Func) Constant(value float32) Vec {
	bits := math.Float32bits(value)
	return f.invariant(fmt.Sprint(value), func() Vec {
		return f.fresh(func(v Vec) { f.vectors.constant(v, f.data.offset(bits, bits, bits, bits)) })
	})
}

// Float is Constant for a float32 argument.
func (f *Func) Float(name string) Vec {
	return f.invariant(name, func() Vec { return f.Broadcast(f.place(name)) })
}

// Coefficient is Constant for the values some bytes behind a pointer argument.
func (f *Func) Coefficient(name string, bytes int) Vec {
	return f.invariant(fmt.Sprint(name, "+", bytes), func() Vec {
		return f.Load(At(f.pointer(name, func() Int { return f.Arg(name) })).Plus(bytes))
	})
}

// Tail reads and writes the first values of a register, and touches no memory
// beyond them.
type Tail struct {
	Load  func(at Mem) Vec
	Store func(at Mem, v Vec)
}

// Tail selects from 1 to Width values. It ends the use of any earlier Tail.
func (f *Func) Tail(count Int) Tail { return f.vectors.tail(count) }

func (f *Func) apply(op operation, operands ...Vec) Vec {
	return f.fresh(func(v Vec) { f.vectors.apply(op, v, operands...) })
}

// Add returns a + b.
func (f *Func) Add(a, b Vec) Vec { return f.apply(add, a, b) }

// Sub returns a − b.
func (f *Func) Sub(a, b Vec) Vec { return f.apply(subtract, a, b) }

// SubRow returns from less as many registers in memory.
func (f *Func) SubRow(from []Vec, at Mem) []Vec { return f.vectors.subtractRow(from, at) }

// Mul returns a·b.
func (f *Func) Mul(a, b Vec) Vec { return f.apply(multiply, a, b) }

// Div returns a/b.
func (f *Func) Div(a, b Vec) Vec { return f.apply(divide, a, b) }

// Min returns the lesser of a and b. At every level it is NaN if b is.
func (f *Func) Min(a, b Vec) Vec { return f.apply(minimum, a, b) }

// Max returns the greater of a and b. At every level it is NaN if b is.
func (f *Func) Max(a, b Vec) Vec { return f.apply(maximum, a, b) }

// Sqrt returns √a.
func (f *Func) Sqrt(a Vec) Vec { return f.apply(squareRoot, a) }

// Round returns the nearest whole numbers, as integers and as floats.
func (f *Func) Round(a Vec) (integers, floats Vec) {
	integers = f.apply(roundToInt, a)
	return integers, f.apply(intToFloat, integers)
}

// TimesPowerOfTwo returns a·2ⁿ, which must be a normal number, for the integer
// n in the lowest nine bits of each value.
func (f *Func) TimesPowerOfTwo(a, n Vec) Vec { return f.apply(addInts, a, f.apply(toExponent, n)) }

// MulAdd returns c + a·b, rounded once.
func (f *Func) MulAdd(a, b, c Vec) Vec {
	return f.fresh(func(v Vec) { f.vectors.mulAdd(v, a, b, c, false) })
}

// MulSub returns c − a·b, rounded once.
func (f *Func) MulSub(a, b, c Vec) Vec {
	return f.fresh(func(v Vec) { f.vectors.mulAdd(v, a, b, c, true) })
}

// Accumulate sets sum += a·b.
func (f *Func) Accumulate(sum, a, b Vec) { f.vectors.mulAdd(sum, a, b, sum, false) }

// Increase sets sum += a.
func (f *Func) Increase(sum, a Vec) { f.vectors.apply(add, sum, sum, a) }

// Scalar is a value s in memory. Calling it sets sums[i] += s·row[i].
type Scalar func(sums, row []Vec)

// Scalars returns 1 or 4 values that follow each other in memory. They hold
// until a register of the address changes.
func (f *Func) Scalars(at Mem, n int) []Scalar { return f.vectors.scalars(at, n) }

// AddWideProducts adds Width/2 products x·y to the float64 values of sum.
func (f *Func) AddWideProducts(sum Vec, x, y Mem) { f.vectors.addWideProducts(sum, x, y) }

// ReturnWideTotal sets the result to the total of the float64 values in sums.
func (f *Func) ReturnWideTotal(sums []Vec) {
	total := sums[0]
	for _, sum := range sums[1:] {
		total = f.apply(addWide, total, sum)
	}
	f.vectors.storeWideTotal(total, f.place("ret"))
}

// LoadQuads reads four values from each of up to Width/4 addresses.
func (f *Func) LoadQuads(quads []Mem) Vec {
	return f.fresh(func(v Vec) { f.vectors.loadQuads(v, quads) })
}

// TransposeQuads transposes each 4 × 4 matrix whose rows are quads of in.
func (f *Func) TransposeQuads(in [4]Vec) (out [4]Vec) {
	for half, zip := range []operation{zipLow, zipHigh} {
		upper, lower := f.apply(zip, in[0], in[1]), f.apply(zip, in[2], in[3])
		out[2*half], out[2*half+1] = f.apply(zipLowPairs, upper, lower), f.apply(zipHighPairs, upper, lower)
	}
	return out
}
