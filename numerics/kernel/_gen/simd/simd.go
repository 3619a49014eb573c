// Package simd describes the instruction sets that kernels are generated for.
package simd

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// Set is one instruction set.
type Set struct {
	Name  string // suffix of the generated functions
	Width int    // float32 values in a register
}

// The instruction sets.
var (
	AVX512 = Set{Name: "AVX512", Width: 16}
	AVX2   = Set{Name: "AVX2", Width: 8}
)

// Generate emits the kernels once for each instruction set.
func Generate(emit func(Set)) {
	build.ConstraintExpr("amd64,!purego")
	emit(AVX512)
	emit(AVX2)
	build.Generate()
}

// Bytes is the size of a register.
func (s Set) Bytes() int { return 4 * s.Width }

// Vector returns a fresh register.
func (s Set) Vector() reg.VecVirtual {
	if s == AVX512 {
		return build.ZMM()
	}
	return build.YMM()
}

// Zero returns a fresh register of zeros.
func (s Set) Zero() reg.VecVirtual {
	v := s.Vector()
	build.VXORPS(v, v, v)
	return v
}

// Return leaves a kernel without slowing the SSE code that follows it.
func Return() {
	build.VZEROUPPER()
	build.RET()
}
