// Command elementwise generates the assembly behind AddProducts: two nested
// loops over groups of 16 lanes, in which each operand has its own strides.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

//go:generate go run . -out ../../elementwise_amd64.s -stubs ../../elementwise_amd64.go -pkg kernel

func main() {
	simd.Generate(func(set simd.Set) {
		emit(set, "laneProducts", false)
		emit(set, "scalarProducts", true)
	})
}

// The operands. The argument loops holds the outer loop's count and their
// strides in bytes, and then the inner loop's.
const (
	dst = iota
	x
	y
)

type products struct {
	simd.Set
	scalar       bool            // y has one value for all lanes
	start, at    [3]reg.Register // at the outer and the inner loop
	step         [3]reg.Register // of the inner loop
	loops        Mem
	outer, inner reg.Register
}

func emit(set simd.Set, name string, scalar bool) {
	TEXT(name+set.Name, NOSPLIT, "func(dst, x, y *float32, loops *[8]int)")
	Pragma("noescape")
	p := products{Set: set, scalar: scalar, loops: Mem{Base: Load(Param("loops"), GP64())}, outer: GP64(), inner: GP64()}
	MOVQ(p.loops, p.outer)
	for i, name := range []string{"dst", "x", "y"} {
		p.start[i], p.at[i], p.step[i] = Load(Param(name), GP64()), GP64(), GP64()
		MOVQ(p.loops.Offset(8*(5+i)), p.step[i])
	}
	TESTQ(p.step[dst], p.step[dst])
	JZ(LabelRef("reduce"))
	p.outerLoop("spread", p.spread)
	p.outerLoop("reduce", p.reduce)
}

func (p products) outerLoop(label string, body func()) {
	Label(label)
	MOVQ(p.loops.Offset(8*4), p.inner)
	for i := range p.at {
		MOVQ(p.start[i], p.at[i])
		ADDQ(p.loops.Offset(8*(1+i)), p.start[i])
	}
	body()
	DECQ(p.outer)
	JNZ(LabelRef(label))
	simd.Return()
}

// spread is the inner loop for a dst that moves.
func (p products) spread() {
	Label("spreadStep")
	sums := p.loadDst()
	p.multiply(sums)
	p.storeDst(sums)
	ADDQ(p.step[dst], p.at[dst])
	DECQ(p.inner)
	JNZ(LabelRef("spreadStep"))
}

// reduce is the inner loop for a dst that stays, in registers. Two sets of sums
// take turns, so that a step need not wait for the one before.
func (p products) reduce() {
	even := p.loadDst()
	var odd []reg.VecVirtual
	for range even {
		odd = append(odd, p.Zero())
	}
	Label("reduceStep")
	p.multiply(even)
	DECQ(p.inner)
	JZ(LabelRef("reduced"))
	p.multiply(odd)
	DECQ(p.inner)
	JNZ(LabelRef("reduceStep"))
	Label("reduced")
	for v := range even {
		VADDPS(odd[v], even[v], even[v])
	}
	p.storeDst(even)
}

func (p products) vector(operand, v int) Mem { return Mem{Base: p.at[operand], Disp: v * p.Bytes()} }

func (p products) loadDst() []reg.VecVirtual {
	sums := make([]reg.VecVirtual, 16/p.Width)
	for v := range sums {
		sums[v] = p.Vector()
		VMOVUPS(p.vector(dst, v), sums[v])
	}
	return sums
}

func (p products) storeDst(sums []reg.VecVirtual) {
	for v, sum := range sums {
		VMOVUPS(sum, p.vector(dst, v))
	}
}

// multiply adds x·y to sums and moves both on.
func (p products) multiply(sums []reg.VecVirtual) {
	for v, sum := range sums {
		factor := p.Vector()
		if p.scalar {
			VBROADCASTSS(p.vector(y, 0), factor)
		} else {
			VMOVUPS(p.vector(y, v), factor)
		}
		VFMADD231PS(p.vector(x, v), factor, sum)
	}
	ADDQ(p.step[x], p.at[x])
	ADDQ(p.step[y], p.at[y])
}
