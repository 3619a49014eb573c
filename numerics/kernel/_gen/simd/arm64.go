package simd

import (
	"fmt"
	"math/bits"
	"strings"
)

// Left out are R16 and R17 (the linker's), R18 (the system's on darwin and
// windows), R27 (the assembler's), R28 (the goroutine), R29 and R30.
var arm64 = &architecture{
	name:      "arm64",
	registers: strings.Fields("R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 R10 R11 R12 R13 R14 R15 R19 R20 R21 R22 R23 R24 R25 R26"),
	unit:      func(f *Func) integerUnit { return arm64Unit{f} },
}

type arm64Unit struct{ *Func }

// shift is the logarithm of the scale of an address.
func shift(at Mem) int { return bits.Len(uint(max(at.Scale, 1))) - 1 }

func (u arm64Unit) loadInt(dst Int, at Mem, bytes int) {
	u.emit(map[int]string{1: "MOVBU", 4: "MOVWU", 8: "MOVD"}[bytes]+" %v, %v", u.resolve(at), dst)
}

func (u arm64Unit) address(dst Int, at Mem) {
	if at.isIndexed() {
		u.emit(fmt.Sprintf("ADD %%v<<%d, %%v, %%v", shift(at)), at.Index, at.Base, dst)
		if at.Base = dst; at.Disp == 0 {
			return
		}
	}
	u.emit("ADD %v, %v, %v", Literal(at.Disp), at.Base, dst)
}

func (u arm64Unit) number(dst Int, value int) { u.emit("MOVD %v, %v", Literal(value), dst) }

func (u arm64Unit) times(dst, a Int, factor int) { u.emit("MUL %v, %v, %v", u.Number(factor), a, dst) }

// resolve removes the index, which an address with a displacement cannot have.
func (u arm64Unit) resolve(at Mem) Mem {
	if !at.isIndexed() {
		return at
	}
	return At(u.Address(at.Plus(-at.Disp))).Plus(at.Disp)
}

func (u arm64Unit) prefetch(at Mem) {
	if at = u.resolve(at); at.Disp < 0 {
		at = At(u.Address(at))
	}
	u.emit("PRFM %v, PLDL1KEEP", at)
}

func (u arm64Unit) jumpIf(c Condition, to label) {
	u.emit("CMP %v, %v", c.b, c.a)
	u.emit([]string{less: "BLT ", atLeast: "BGE ", equal: "BEQ ", unequal: "BNE "}[c.relation] + string(to)).jump = to
}

func (u arm64Unit) countDown(counter Int, step int, to label) {
	u.emit("SUBS %v, %v", Literal(step), counter)
	u.emit("BNE " + string(to)).jump = to
}

func (u arm64Unit) flushing(body func()) {
	const flushToZero = 1 << 24 // operands and results
	saved, changed := u.newInt(), u.newInt()
	u.emit("MRS FPCR, %v", saved)
	u.emit("ORR %v, %v, %v", Literal(flushToZero), saved, changed)
	u.emit("MSR %v, FPCR", changed)
	body()
	u.emit("MSR %v, FPCR", saved)
}

func (u arm64Unit) leave() { u.emit("RET") }
