// Command vector generates the assembly for operations on vectors, whose
// lengths are positive multiples of 16.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

//go:generate go run . -out ../../vector_amd64.s -stubs ../../vector_amd64.go -pkg kernel

func main() {
	simd.Generate(func(set simd.Set) {
		emitDot(set)
		emitAxpy(set)
		emitScale(set)
		emitExp(set)
		emitTanh(set)
		emitAdam(set)
	})
}

// walk visits the same position of several vectors of length n.
type walk struct{ index reg.Register }

func begin(name, signature string) walk {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
	index := GP64()
	XORQ(index, index)
	return walk{index}
}

// over returns the current position in the vector that an argument points to.
func (w walk) over(name string) Mem {
	return Mem{Base: Load(Param(name), GP64()), Index: w.index, Scale: 4}
}

// repeat emits a loop whose body handles step values.
func (w walk) repeat(step int, body func()) {
	n := Load(Param("n"), GP64())
	Label("loop")
	body()
	ADDQ(U8(step), w.index)
	CMPQ(w.index, n)
	JL(LabelRef("loop"))
}

// broadcast fills a register with a float32 argument.
func broadcast(set simd.Set, name string) reg.VecVirtual {
	v := set.Vector()
	VBROADCASTSS(Load(Param(name), XMM()), v)
	return v
}

func emitDot(set simd.Set) {
	const step = 16
	w := begin("dot"+set.Name, "func(x, y *float32, n int) float64")
	x, y := w.over("x"), w.over("y")
	sums := make([]reg.VecVirtual, 2*step/set.Width)
	for i := range sums {
		sums[i] = set.Zero()
	}
	w.repeat(step, func() {
		for i, sum := range sums {
			left, right := set.Vector(), set.Vector()
			VCVTPS2PD(x.Offset(i*set.Bytes()/2), left)
			VCVTPS2PD(y.Offset(i*set.Bytes()/2), right)
			VFMADD231PD(left, right, sum)
		}
	})
	total, half := sums[0], set.Vector()
	for _, sum := range sums[1:] {
		VADDPD(sum, total, total)
	}
	if set == simd.AVX512 {
		VEXTRACTF64X4(U8(1), total, half.AsY())
		VADDPD(half.AsY(), total.AsY(), total.AsY())
	}
	VEXTRACTF128(U8(1), total.AsY(), half.AsX())
	VADDPD(half.AsX(), total.AsX(), total.AsX())
	VHADDPD(total.AsX(), total.AsX(), total.AsX())
	Store(total.AsX(), ReturnIndex(0))
	simd.Return()
}

func emitAxpy(set simd.Set) {
	w := begin("axpy"+set.Name, "func(alpha float32, x, y *float32, n int)")
	alpha, x, y := broadcast(set, "alpha"), w.over("x"), w.over("y")
	w.repeat(set.Width, func() {
		v := set.Vector()
		VMOVUPS(y, v)
		VFMADD231PS(x, alpha, v)
		VMOVUPS(v, y)
	})
	simd.Return()
}

func emitScale(set simd.Set) {
	w := begin("scale"+set.Name, "func(alpha float32, x *float32, n int)")
	alpha, x := broadcast(set, "alpha"), w.over("x")
	w.repeat(set.Width, func() {
		v := set.Vector()
		VMULPS(x, alpha, v)
		VMOVUPS(v, x)
	})
	simd.Return()
}
