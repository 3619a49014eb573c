// Package simd turns one description of a kernel, in portable vector
// operations, into Go assembly for every level of instructions.
package simd

// levels lists those of an architecture from the weakest to the best.
var levels = []Level{avx2, avx512, neon}

// Level is a set of vector instructions.
type Level struct {
	Width       int  // float32 values in a register
	TileVectors int  // registers across a tile of a matrix product
	Masks       bool // a Tail is as fast as a whole register

	name      string
	needs     string // a Go expression that tells whether the processor has it
	registers int
	arch      *architecture
	unit      func(*Func) vectorUnit
}

// Bytes is the size of a register.
func (l Level) Bytes() int { return 4 * l.Width }

// architecture is what the levels of one GOARCH share.
type architecture struct {
	name      string
	registers []string // those for integers that a kernel may change
	unit      func(*Func) integerUnit
}

// integerUnit emits addressing and control. Its methods, like those of
// vectorUnit, are explained at the methods of Func that call them.
type integerUnit interface {
	loadInt(dst Int, at Mem, bytes int)
	address(dst Int, at Mem)
	number(dst Int, value int)
	times(dst, a Int, factor int)
	resolve(at Mem) Mem
	prefetch(at Mem)
	jumpIf(c Condition, to label)
	countDown(counter Int, step int, to label)
	flushing(body func())
	leave()
}

// vectorUnit emits the arithmetic of one level.
type vectorUnit interface {
	load(dst []Vec, at Mem)
	store(src []Vec, at Mem)
	broadcast(dst Vec, at Mem)
	constant(dst Vec, offset int)
	zero(dst Vec)
	tail(count Int) Tail
	loadQuads(dst Vec, quads []Mem)

	apply(op operation, dst Vec, operands ...Vec)
	subtractRow(from []Vec, at Mem) []Vec
	mulAdd(dst, a, b, c Vec, negated bool)
	scalars(at Mem, n int) []Scalar

	addWideProducts(sum Vec, x, y Mem)
	storeWideTotal(sum Vec, at Mem)
}

// operation is an instruction that sets a register from one or two others.
type operation int

const (
	add operation = iota
	subtract
	multiply
	divide
	minimum
	maximum
	squareRoot
	roundToInt
	intToFloat
	toExponent // shifts an integer left by 23 bits
	addInts
	addWide     // of float64 values
	zipLow      // interleaves the lower values of each quad of two registers
	zipHigh     // and the upper ones
	zipLowPairs // the same for pairs of values
	zipHighPairs
)
