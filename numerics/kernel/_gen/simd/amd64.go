package simd

var amd64 = &architecture{
	name:      "amd64",
	registers: []string{"AX", "CX", "DX", "BX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"},
	unit:      func(f *Func) integerUnit { return amd64Unit{f} },
}

type amd64Unit struct{ *Func }

func (u amd64Unit) loadInt(dst Int, at Mem, bytes int) {
	u.emit(map[int]string{1: "MOVBQZX", 4: "MOVL", 8: "MOVQ"}[bytes]+" %v, %v", at, dst)
}

func (u amd64Unit) address(dst Int, at Mem) {
	switch at {
	case At(dst).Plus(at.Disp):
		u.emit("ADDQ %v, %v", Literal(at.Disp), dst)
	case Mem{Base: dst, Index: at.Index}:
		u.emit("ADDQ %v, %v", at.Index, dst)
	case At(at.Base):
		u.emit("MOVQ %v, %v", at.Base, dst)
	default:
		u.emit("LEAQ %v, %v", at, dst)
	}
}

func (u amd64Unit) number(dst Int, value int) { u.emit("MOVQ %v, %v", Literal(value), dst) }

func (u amd64Unit) times(dst, a Int, factor int) {
	u.emit("IMUL3Q %v, %v, %v", Literal(factor), a, dst)
}

func (amd64Unit) resolve(at Mem) Mem { return at }

func (u amd64Unit) prefetch(at Mem) { u.emit("PREFETCHT0 %v", at) }

func (u amd64Unit) jumpIf(c Condition, to label) {
	u.emit("CMPQ %v, %v", c.a, c.b)
	u.emit([]string{less: "JLT ", atLeast: "JGE ", equal: "JEQ ", unequal: "JNE "}[c.relation] + string(to)).jump = to
}

func (u amd64Unit) countDown(counter Int, step int, to label) {
	u.emit("SUBQ %v, %v", Literal(step), counter)
	u.emit("JNE " + string(to)).jump = to
}

func (u amd64Unit) flushing(body func()) {
	const flushToZero, denormalsAreZero = 1 << 15, 1 << 6
	u.frame = 8
	control := u.newInt()
	u.emit("VSTMXCSR (SP)")
	u.emit("MOVL (SP), %v", control)
	u.emit("ORL %v, %v", Literal(flushToZero|denormalsAreZero), control)
	u.emit("MOVL %v, 4(SP)", control)
	u.emit("VLDMXCSR 4(SP)")
	body()
	u.emit("VLDMXCSR (SP)")
}

// leave clears the upper halves of the registers, which would slow the SSE code
// that follows.
func (u amd64Unit) leave() {
	u.emit("VZEROUPPER")
	u.emit("RET")
}
