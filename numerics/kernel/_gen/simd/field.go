package simd

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// NodeBytes is the size of the sixteen lanes of one node of a field.
const NodeBytes = 64

// PerNode is the number of registers that hold one node.
func (s Set) PerNode() int { return NodeBytes / s.Bytes() }

// Base loads the address of a slice parameter.
func Base(name string) reg.Register {
	return build.Load(build.Param(name).Base(), build.GP64())
}

// Len loads the length of a slice parameter.
func Len(name string) reg.Register {
	return build.Load(build.Param(name).Len(), build.GP64())
}

// FlushingSubnormals emits body with subnormal numbers read and written as
// zero, and then returns from the kernel.
func FlushingSubnormals(body func()) {
	const flushToZero, denormalsAreZero = 1 << 15, 1 << 6
	saved, changed, control := build.AllocLocal(4), build.AllocLocal(4), build.GP32()
	build.VSTMXCSR(saved)
	build.MOVL(saved, control)
	build.ORL(operand.U32(flushToZero|denormalsAreZero), control)
	build.MOVL(control, changed)
	build.VLDMXCSR(changed)
	body()
	build.VLDMXCSR(saved)
	Return()
}
