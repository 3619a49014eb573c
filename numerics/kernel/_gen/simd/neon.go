package simd

import "fmt"

var neon = Level{
	name: "neon", arch: arm64, Width: 4, registers: 32, TileVectors: 4,
	needs: "true", // Go requires it of every arm64 processor
	unit:  func(f *Func) vectorUnit { return neonUnit{f} },
}

type neonUnit struct{ *Func }

// encoding is an instruction that Go's assembler lacks: its bits for register 0
// throughout, and its text in Arm's syntax. A test compares the two.
type encoding struct {
	bits   uint32
	format string
}

// word returns the instruction for a destination and up to two sources.
func (e encoding) word(registers ...Vec) string {
	numbers := make([]any, len(registers))
	for i, r := range registers {
		e.bits |= uint32(r.number) << []int{0, 5, 16}[i]
		numbers[i] = r.number
	}
	return fmt.Sprintf("WORD $0x%08x // ", e.bits) + fmt.Sprintf(e.format, numbers...)
}

func (u neonUnit) encode(e encoding, registers ...Vec) {
	operands := make([]operand, len(registers))
	for i, r := range registers {
		operands[i] = r
	}
	u.emitLater(func() string { return e.word(registers...) }, operands...)
}

const (
	twoSingles   = " v%d.4s, v%d.4s"
	threeSingles = " v%d.4s, v%d.4s, v%d.4s"
	threeDoubles = " v%d.2d, v%d.2d, v%d.2d"
)

var neonOperations = map[operation]encoding{
	add:          {0x4e20d400, "fadd" + threeSingles},
	subtract:     {0x4ea0d400, "fsub" + threeSingles},
	multiply:     {0x6e20dc00, "fmul" + threeSingles},
	divide:       {0x6e20fc00, "fdiv" + threeSingles},
	minimum:      {0x4ea0f400, "fmin" + threeSingles},
	maximum:      {0x4e20f400, "fmax" + threeSingles},
	squareRoot:   {0x6ea1f800, "fsqrt" + twoSingles},
	roundToInt:   {0x4e21a800, "fcvtns" + twoSingles},
	intToFloat:   {0x4e21d800, "scvtf" + twoSingles},
	toExponent:   {0x4f375400, "shl" + twoSingles + ", #23"},
	addInts:      {0x4ea08400, "add" + threeSingles},
	addWide:      {0x4e60d400, "fadd" + threeDoubles},
	zipLow:       {0x4e803800, "zip1" + threeSingles},
	zipHigh:      {0x4e807800, "zip2" + threeSingles},
	zipLowPairs:  {0x4ec03800, "zip1" + threeDoubles},
	zipHighPairs: {0x4ec07800, "zip2" + threeDoubles},
}

func (u neonUnit) apply(op operation, dst Vec, operands ...Vec) {
	u.encode(neonOperations[op], append([]Vec{dst}, operands...)...)
}

func (u neonUnit) load(dst []Vec, at Mem) {
	for at = u.Resolve(at); len(dst) >= 2; dst, at = dst[2:], at.Plus(2*u.Bytes()) {
		u.emit("FLDPQ %v, (F%v, F%v)", at, dst[0], dst[1])
	}
	if len(dst) == 1 {
		u.emit("FMOVQ %v, F%v", at, dst[0])
	}
}

func (u neonUnit) store(src []Vec, at Mem) {
	for at = u.Resolve(at); len(src) >= 2; src, at = src[2:], at.Plus(2*u.Bytes()) {
		u.emit("FSTPQ (F%v, F%v), %v", src[0], src[1], at)
	}
	if len(src) == 1 {
		u.emit("FMOVQ F%v, %v", src[0], at)
	}
}

// loadFirst reads one value into lane 0.
func (u neonUnit) loadFirst(dst Vec, at Mem) {
	if at.isIndexed() && at == (Mem{Base: at.Base, Index: at.Index}) {
		u.emit("FMOVS (%v)(%v), F%v", at.Base, at.Index, dst)
	} else {
		u.emit("FMOVS %v, F%v", u.Resolve(at), dst)
	}
}

func (u neonUnit) broadcast(dst Vec, at Mem) {
	u.loadFirst(dst, at)
	u.emit("VDUP V%v.S[0], V%v.S4", dst, dst)
}

func (u neonUnit) constant(dst Vec, offset int) {
	start := u.pointer(tableName, func() Int {
		start := u.newInt()
		u.emit("MOVD $%v, %v", inTable(0), start)
		return start
	})
	u.load([]Vec{dst}, At(start).Plus(offset))
}

func (u neonUnit) zero(dst Vec)                   { u.emit("VMOVI $0, V%v.B16", dst) }
func (u neonUnit) loadQuads(dst Vec, quads []Mem) { u.load([]Vec{dst}, quads[0]) }

// tail moves lane by lane. A lane that is not selected has the address of lane
// 0, which is stored last.
func (u neonUnit) tail(count Int) Tail {
	offsets := make([]Int, u.Width)
	for lane := range offsets {
		offsets[lane] = u.Number(4 * lane)
		u.emit("CMP %v, %v", Literal(lane), count)
		u.emit("CSEL GT, %v, ZR, %v", offsets[lane], offsets[lane])
	}
	of := func(at Mem, lane int) Int { return u.Address(Mem{Base: at.Base, Index: offsets[lane], Disp: at.Disp}) }
	return Tail{
		Load: func(at Mem) Vec {
			at, v := u.Resolve(at), u.newVec()
			u.loadFirst(v, at)
			for lane := 1; lane < u.Width; lane++ {
				u.emit(fmt.Sprintf("VLD1 (%%v), V%%v.S[%d]", lane), of(at, lane), v)
			}
			return v
		},
		Store: func(at Mem, v Vec) {
			at = u.Resolve(at)
			for lane := u.Width - 1; lane >= 0; lane-- {
				u.emit(fmt.Sprintf("VST1 V%%v.S[%d], (%%v)", lane), v, of(at, lane))
			}
		},
	}
}

// mulAdd can overwrite only c, and so copies a c that is still needed.
func (u neonUnit) mulAdd(dst, a, b, c Vec, negated bool) {
	name := "VFMLA"
	if negated {
		name = "VFMLS"
	}
	u.emitLater(func() string {
		text := fmt.Sprintf("%s V%v.S4, V%v.S4, V%v.S4", name, b, a, dst)
		if dst.number != c.number {
			return fmt.Sprintf("VMOV V%v.B16, V%v.B16\n", c, dst) + text
		}
		return text
	}, c, a, b, dst).replaces = c.registers()
}

// scalars multiplies by one lane of a register, which spares the broadcast.
func (u neonUnit) scalars(at Mem, n int) []Scalar {
	lanes := u.newVec()
	if n == 1 {
		u.loadFirst(lanes, at)
	} else {
		u.load([]Vec{lanes}, at)
	}
	values := make([]Scalar, n)
	for k := range uint32(n) {
		byLane := encoding{0x4f801000 | k&1<<21 | k>>1<<11, "fmla" + twoSingles + fmt.Sprintf(", v%%d.s[%d]", k)}
		values[k] = func(sums, row []Vec) {
			for i, sum := range sums {
				u.encode(byLane, sum, row[i], lanes)
			}
		}
	}
	return values
}

func (u neonUnit) addWideProducts(sum Vec, x, y Mem) {
	widened := func(at Mem) Vec {
		v := u.newVec()
		u.emit("FMOVD %v, F%v", u.Resolve(at), v)
		u.encode(encoding{0x0e617800, "fcvtl v%d.2d, v%d.2s"}, v, v)
		return v
	}
	u.emit("VFMLA V%v.D2, V%v.D2, V%v.D2", widened(x), widened(y), sum)
}

func (u neonUnit) storeWideTotal(sum Vec, at Mem) {
	u.encode(encoding{0x7e70d800, "faddp d%d, v%d.2d"}, sum, sum)
	u.emit("FMOVD F%v, %v", sum, at)
}

func (u neonUnit) subtractRow(from []Vec, at Mem) []Vec {
	row := u.LoadRow(at, len(from))
	for i, v := range from {
		row[i] = u.Sub(v, row[i])
	}
	return row
}
