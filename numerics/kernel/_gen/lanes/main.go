// Command lanes generates the node-by-node kernels of a time step.
package main

//go:generate go run . -out ../../lanes_amd64.s -stubs ../../lanes_stubs_amd64.go -pkg kernel

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

func main() {
	simd.Generate(func(s simd.Set) {
		eachNode(s, "extrapolate", false, "dst, a, b, c", extrapolate)
		eachNode(s, "grow", false, "dst, previous, rate, u", grow)
		eachNode(s, "growTangent", false, "dst, previous, du, dm, rate, u", growTangent)
		eachNode(s, "growTangentShared", true, "dst, previous, du, dm, rate, u", growTangent)
		eachNode(s, "growAdjoint", false, "w, previous, du, dm, rate, u", growAdjoint)
		eachNode(s, "growAdjointShared", true, "w, previous, du, dm, rate, u", growAdjoint)
		addSquares(s)
	})
}

func extrapolate(c cursor) {
	step, result := c.load("a"), c.load("c")
	VSUBPS(c.at("b"), step, step)
	VADDPS(step, result, result)
	VADDPS(step, step, step)
	VADDPS(step, result, result)
	VMOVUPS(result, c.at("dst"))
}

func grow(c cursor) {
	u := c.load("u")
	VFNMADD231PS(u, u, u) // u − u²
	result := c.load("previous")
	VFMADD231PS(c.at("rate"), u, result)
	VMOVUPS(result, c.at("dst"))
}

func growTangent(c cursor) {
	inU, inLogRate := slopes(c)
	result := c.load("previous")
	VFMADD231PS(c.at("du"), inU, result)
	VFMADD231PS(c.at("dm"), inLogRate, result)
	VMOVUPS(result, c.at("dst"))
}

func growAdjoint(c cursor) {
	inU, inLogRate := slopes(c)
	w := c.load("w")
	VFMADD213PS(c.at("dm"), w, inLogRate)
	VMOVUPS(inLogRate, c.at("dm"))
	VMULPS(w, inU, inU)
	VMOVUPS(inU, c.at("du"))
	VADDPS(c.at("previous"), w, w)
	VMOVUPS(w, c.at("previous"))
}

// slopes returns rate·(1−2u) and rate·u(1−u).
func slopes(c cursor) (inU, inLogRate reg.VecVirtual) {
	rate, u := c.load("rate"), c.load("u")
	inU, inLogRate = c.set.Vector(), c.set.Vector()
	VMOVAPS(rate, inU)
	VFNMADD231PS(u, rate, inU) // rate·(1−u)
	VMULPS(u, inU, inLogRate)
	VFNMADD231PS(u, rate, inU)
	return inU, inLogRate
}

func addSquares(s simd.Set) {
	TEXT("addSquares"+s.Name, NOSPLIT, "func(sums *[2][16]float32, a, b []float32)")
	Pragma("noescape")
	simd.FlushingSubnormals(func() {
		sums := Mem{Base: Load(Param("sums"), GP64())}
		totals := make([]reg.VecVirtual, 2*s.PerNode())
		for i := range totals {
			totals[i] = s.Vector()
			VMOVUPS(sums.Offset(i*s.Bytes()), totals[i])
		}
		loop(s, false, []string{"a", "b"}, func(c cursor) {
			a := c.load("a")
			VFMADD231PS(a, a, totals[s.PerNode()+c.half])
			VSUBPS(c.at("b"), a, a)
			VFMADD231PS(a, a, totals[c.half])
		})
		for i, total := range totals {
			VMOVUPS(total, sums.Offset(i*s.Bytes()))
		}
	})
}

// cursor addresses one register's worth of the current node in every slice.
type cursor struct {
	set           simd.Set
	bases         map[string]reg.Register
	offset, index reg.Register // of the node, in bytes and in nodes
	half          int
	shared        bool // rate and u have one value for each node
}

func (c cursor) at(name string) Mem {
	return Mem{Base: c.bases[name], Index: c.offset, Scale: 1, Disp: c.half * c.set.Bytes()}
}

func (c cursor) load(name string) reg.VecVirtual {
	v := c.set.Vector()
	if c.shared && (name == "rate" || name == "u") {
		VBROADCASTSS(Mem{Base: c.bases[name], Index: c.index, Scale: 4}, v)
	} else {
		VMOVUPS(c.at(name), v)
	}
	return v
}

func eachNode(s simd.Set, name string, shared bool, slices string, body func(cursor)) {
	TEXT(name+s.Name, NOSPLIT, "func("+slices+" []float32)")
	Pragma("noescape")
	simd.FlushingSubnormals(func() { loop(s, shared, strings.Split(slices, ", "), body) })
}

// loop runs body over the nodes of the first slice, which has at least one.
func loop(s simd.Set, shared bool, slices []string, body func(cursor)) {
	c := cursor{set: s, shared: shared, bases: map[string]reg.Register{}, offset: GP64(), index: GP64()}
	for _, name := range slices {
		c.bases[name] = simd.Base(name)
	}
	end := simd.Len(slices[0])
	SHLQ(U8(2), end)
	XORQ(c.offset, c.offset)
	XORQ(c.index, c.index)
	Label("node")
	for c.half = range s.PerNode() {
		body(c)
	}
	INCQ(c.index)
	ADDQ(U8(simd.NodeBytes), c.offset)
	CMPQ(c.offset, end)
	JLT(LabelRef("node"))
}
