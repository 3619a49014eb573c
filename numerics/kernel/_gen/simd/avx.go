package simd

import (
	"fmt"
	"slices"
	"strings"
)

var avx2 = Level{
	name: "avx2", arch: amd64, Width: 8, registers: 16, TileVectors: 2, Masks: true,
	needs: "cpu.X86.HasAVX2 && cpu.X86.HasFMA",
	unit:  func(f *Func) vectorUnit { return avxUnit{f, "Y"} },
}

var avx512 = Level{
	name: "avx512", arch: amd64, Width: 16, registers: 32, TileVectors: 4, Masks: true,
	needs: avx2.needs + " && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL",
	unit:  func(f *Func) vectorUnit { return avxUnit{f, "Z"} },
}

// avxUnit serves both levels, which differ in little but their registers.
type avxUnit struct {
	*Func
	prefix string
}

func (u avxUnit) is512() bool { return u.prefix == "Z" }

// vector emits an instruction in whose format V%v is a whole register.
func (u avxUnit) vector(format string, operands ...operand) {
	u.emit(strings.ReplaceAll(format, "V%v", u.prefix+"%v"), operands...)
}

func (u avxUnit) load(dst []Vec, at Mem) {
	for i, v := range dst {
		u.vector("VMOVUPS %v, V%v", at.Plus(i*u.Bytes()), v)
	}
}

func (u avxUnit) store(src []Vec, at Mem) {
	for i, v := range src {
		u.vector("VMOVUPS V%v, %v", v, at.Plus(i*u.Bytes()))
	}
}

func (u avxUnit) broadcast(dst Vec, at Mem)    { u.vector("VBROADCASTSS %v, V%v", at, dst) }
func (u avxUnit) constant(dst Vec, offset int) { u.broadcast(dst, inTable(offset)) }
func (u avxUnit) zero(dst Vec)                 { u.vector("VXORPS V%v, V%v, V%v", dst, dst, dst) }

func (u avxUnit) tail(count Int) Tail {
	if u.is512() {
		bits := u.Number(0)
		u.emit("BTSQ %v, %v", count, bits)
		u.Advance(bits, -1)
		u.emit("KMOVW %v, K1", bits)
		return Tail{
			Load:  func(at Mem) Vec { return u.fresh(func(v Vec) { u.vector("VMOVUPS.Z %v, K1, V%v", at, v) }) },
			Store: func(at Mem, v Vec) { u.vector("VMOVUPS V%v, K1, %v", v, at) },
		}
	}
	// The mask is a window on eight words of ones and eight of zeros.
	zeros := u.data.offset(append(slices.Repeat([]uint32{1<<32 - 1}, u.Width), make([]uint32, u.Width)...)...) + u.Bytes()
	mask := u.Load(Mem{Base: u.Address(inTable(zeros)), Index: u.Times(count, -4)})
	return Tail{
		Load:  func(at Mem) Vec { return u.fresh(func(v Vec) { u.vector("VMASKMOVPS %v, V%v, V%v", at, mask, v) }) },
		Store: func(at Mem, v Vec) { u.vector("VMASKMOVPS V%v, V%v, %v", v, mask, at) },
	}
}

func (u avxUnit) loadQuads(dst Vec, quads []Mem) {
	quad := "F128"
	if u.is512() {
		quad = "F32X4"
	}
	u.vector("VBROADCAST"+quad+" %v, V%v", quads[0], dst)
	for i, at := range quads[1:] {
		u.vector("VINSERT"+quad+" %v, %v, V%v, V%v", Literal(i+1), at, dst, dst)
	}
}

var avxOperations = map[operation]string{
	add: "VADDPS", subtract: "VSUBPS", multiply: "VMULPS", divide: "VDIVPS", minimum: "VMINPS", maximum: "VMAXPS",
	squareRoot: "VSQRTPS", roundToInt: "VCVTPS2DQ", intToFloat: "VCVTDQ2PS", toExponent: "VPSLLD $23,",
	addInts: "VPADDD", addWide: "VADDPD",
	zipLow: "VUNPCKLPS", zipHigh: "VUNPCKHPS", zipLowPairs: "VUNPCKLPD", zipHighPairs: "VUNPCKHPD",
}

func (u avxUnit) apply(op operation, dst Vec, operands ...Vec) {
	if len(operands) == 1 {
		u.vector(avxOperations[op]+" V%v, V%v", operands[0], dst)
	} else {
		u.vector(avxOperations[op]+" V%v, V%v, V%v", operands[1], operands[0], dst)
	}
}

func (u avxUnit) subtractRow(from []Vec, at Mem) (differences []Vec) {
	for i, v := range from {
		differences = append(differences, u.fresh(func(dst Vec) { u.vector("VSUBPS %v, V%v, V%v", at.Plus(i*u.Bytes()), v, dst) }))
	}
	return differences
}

// mulAdd picks the form that overwrites an operand that is no longer needed.
func (u avxUnit) mulAdd(dst, a, b, c Vec, negated bool) {
	name := "VFMADD"
	if negated {
		name = "VFNMADD"
	}
	form := func(order string, x, y Vec) string {
		return fmt.Sprintf("%s%sPS %s%v, %[3]s%[5]v, %[3]s%[6]v", name, order, u.prefix, x, y, dst)
	}
	u.emitLater(func() string {
		switch dst.number {
		case c.number:
			return form("231", b, a)
		case a.number:
			return form("213", c, b)
		case b.number:
			return form("213", c, a)
		}
		return fmt.Sprintf("VMOVAPS %s%v, %[1]s%[3]v\n", u.prefix, c, dst) + form("231", b, a)
	}, c, a, b, dst)
}

func (u avxUnit) scalars(at Mem, n int) []Scalar {
	values := make([]Scalar, n)
	for k := range values {
		values[k] = func(sums, row []Vec) {
			if u.is512() && len(row) == 1 {
				u.vector("VFMADD231PS.BCST %v, V%v, V%v", at.Plus(4*k), row[0], sums[0])
				return
			}
			value := u.Broadcast(at.Plus(4 * k))
			for i, sum := range sums {
				u.Accumulate(sum, value, row[i])
			}
		}
	}
	return values
}

func (u avxUnit) addWideProducts(sum Vec, x, y Mem) {
	left, right := u.newVec(), u.newVec()
	u.vector("VCVTPS2PD %v, V%v", x, left)
	u.vector("VCVTPS2PD %v, V%v", y, right)
	u.vector("VFMADD231PD V%v, V%v, V%v", left, right, sum)
}

func (u avxUnit) storeWideTotal(sum Vec, at Mem) {
	half := u.newVec()
	if u.is512() {
		u.emit("VEXTRACTF64X4 $1, Z%v, Y%v", sum, half)
		u.emit("VADDPD Y%v, Y%v, Y%v", half, sum, sum)
	}
	u.emit("VEXTRACTF128 $1, Y%v, X%v", sum, half)
	u.emit("VADDPD X%v, X%v, X%v", half, sum, sum)
	u.emit("VHADDPD X%v, X%v, X%v", sum, sum, sum)
	u.emit("VMOVSD X%v, %v", sum, at)
}
