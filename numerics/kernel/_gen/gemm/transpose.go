package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

// emitTranspose moves tiles of Width × 4 values. Rows and cols are whole tiles.
func emitTranspose(set simd.Set) {
	TEXT("transpose"+set.Name, NOSPLIT, "func(dst, src *float32, dstDown, srcDown, rows, cols int)")
	Pragma("noescape")
	dst, src, rows := argument("dst"), argument("src"), argument("rows")
	dstDown, srcDown, threeDown := argument("dstDown"), argument("srcDown"), GP64()
	LEAQ(Mem{Base: srcDown, Index: srcDown, Scale: 2}, threeDown)

	Label("strip")
	to, cols := GP64(), argument("cols")
	MOVQ(dst, to)
	quads := make([]reg.Register, set.Width/4) // each reaches four rows of src
	for q := range quads {
		quads[q] = GP64()
		MOVQ(src, quads[q])
		LEAQ(Mem{Base: src, Index: srcDown, Scale: 4}, src)
	}

	Label("tile")
	var in [4]reg.VecVirtual // lane q of in[r] is from row 4q+r
	for r, offset := range []Mem{{}, {Index: srcDown, Scale: 1}, {Index: srcDown, Scale: 2}, {Index: threeDown, Scale: 1}} {
		in[r] = set.Vector()
		for q := range quads {
			offset.Base = quads[q]
			loadLane(set, offset, q, in[r])
		}
	}
	for _, out := range transposeLanes(set, in) {
		VMOVUPS(out, Mem{Base: to})
		ADDQ(dstDown, to)
	}
	for _, quad := range quads {
		ADDQ(U8(16), quad)
	}
	SUBQ(U8(4), cols)
	JNZ(LabelRef("tile"))

	ADDQ(U8(set.Bytes()), dst)
	SUBQ(U8(set.Width), rows)
	JNZ(LabelRef("strip"))
	simd.Return()
}

// loadLane reads four values into one 128-bit lane of to.
func loadLane(set simd.Set, from Mem, lane int, to reg.VecVirtual) {
	switch {
	case lane == 0 && set == simd.AVX512:
		VBROADCASTF32X4(from, to)
	case lane == 0:
		VBROADCASTF128(from, to)
	case set == simd.AVX512:
		VINSERTF32X4(U8(lane), from, to, to)
	default:
		VINSERTF128(U8(lane), from, to, to)
	}
}

// transposeLanes transposes the 4 × 4 matrix in each 128-bit lane.
func transposeLanes(set simd.Set, in [4]reg.VecVirtual) (out [4]reg.VecVirtual) {
	for half, unpack := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
		upper, lower := set.Vector(), set.Vector()
		unpack(in[1], in[0], upper)
		unpack(in[3], in[2], lower)
		out[2*half], out[2*half+1] = set.Vector(), set.Vector()
		VUNPCKLPD(lower, upper, out[2*half])
		VUNPCKHPD(lower, upper, out[2*half+1])
	}
	return out
}
