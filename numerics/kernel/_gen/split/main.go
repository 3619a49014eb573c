// Command split generates the kernels of the split scheme.
package main

//go:generate go run . -out ../../split_amd64.s -stubs ../../split_stubs_amd64.go -pkg kernel

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

var (
	set    simd.Set
	half   int
	shared []string
	bases  map[string]reg.Register
	offset reg.Register
	index  reg.Register
	table  Mem
	held   map[string]Op
)

var constants = []float32{0, 1, 60, 1e20, -1.44269504, 12582912, -0.69314718, 0.4999923, 0.1666712, 0.04189012, 0.008312525, -60, -1}

func main() {
	simd.Generate(func(s simd.Set) {
		if set = s; s == simd.AVX512 {
			table = GLOBL("splitConstants", RODATA|NOPTR)
			for i, c := range constants {
				for k := range 8 {
					DATA(32*i+4*k, F32(c))
				}
			}
		}
		stencil()
		each("logistic", "dst, u, rate", "l *Logistic", nil, "", func() { put("dst", slopes(false)[0]) })
		for _, v := range []string{"", "Shared"} {
			of := func(names ...string) []string {
				if v == "" {
					return nil
				}
				return names
			}
			each("logisticTangent"+v, "du, dm, u, rate", "l *Logistic, change *Logistic", of("u", "rate"), "", func() {
				s := slopes(true)
				sum := fma(s[2], add(load("dm"), lane("change", 0)), mul(s[1], load("du")))
				put("du", fma(s[3], lane("change", 2), fma(s[0], lane("change", 1), sum)))
			})
			each("logisticAdjoint"+v, "w, dm, u, rate, weights", "l *Logistic, change *Logistic", of("u", "rate"), "change", func() {
				s, w := slopes(true), load("w")
				put("dm", fma(s[2], w, load("dm")))
				put("w", mul(s[1], w))
				w = mul(w, load("weights"))
				for i, slope := range []Op{s[2], s[0], s[3]} {
					VFMADD231PS(slope, w, lane("change", i))
				}
			})
			each("mix"+v, "dst, x, y, weights", "factors *[2]PerLane", of("y"), "", func() {
				put("dst", mul(load("weights"), fma(load("x"), lane("factors", 0), mul(load("y"), lane("factors", 1)))))
			})
			each("weightedDots"+v, "x, y, weights", "sums *PerLane", of("y"), "sums", func() {
				VFMADD231PS(mul(load("weights"), load("y")), load("x"), lane("sums", 0))
			})
		}
	})
}

func slopes(all bool) [4]Op {
	u := load("u")
	exponent := lesser(lesser(mul(load("rate"), lane("l", 0)), k(60)), mul(greater(u, k(0)), k(1e20)))
	a, full := expNegative(exponent), mul(u, lane("l", 2))
	crowded := fnma(a, full, full)
	inverse := op(VDIVPS, register(k(1)), add(a, crowded))
	factor := mul(inverse, lane("l", 1))
	result := mul(factor, u)
	if !all {
		return [4]Op{result}
	}
	inU := mul(mul(a, inverse), factor)
	return [4]Op{result, inU, mul(mul(exponent, fnma(u, full, u)), inU), mul(mul(result, k(-1)), mul(inverse, crowded))}
}

func expNegative(x Op) Op {
	rounded := fma(x, k(-1.44269504), k(12582912))
	r := op(VSUBPS, mul(op(VSUBPS, rounded, k(12582912)), k(-0.69314718)), x)
	p := register(k(0.008312525))
	for _, c := range []float32{0.04189012, 0.1666712, 0.4999923, 1, 1} {
		p = fma(r, p, k(c))
	}
	scale := set.Vector()
	VPSLLD(U8(23), rounded, scale)
	return op(VPADDD, p, scale)
}

func op(instruction func(...Op), a, b Op) Op {
	v := set.Vector()
	instruction(b, a, v)
	return v
}
func add(a, b Op) Op     { return op(VADDPS, a, b) }
func mul(a, b Op) Op     { return op(VMULPS, a, b) }
func lesser(a, b Op) Op  { return op(VMINPS, a, b) }
func greater(a, b Op) Op { return op(VMAXPS, a, b) }
func register(a Op) Op {
	v := set.Vector()
	VMOVUPS(a, v)
	return v
}
func fma(a, b, c Op) Op  { v := register(c); VFMADD231PS(b, a, v); return v }
func fnma(a, b, c Op) Op { v := register(c); VFNMADD231PS(b, a, v); return v }

func k(c float32) Op {
	if v, ok := held[fmt.Sprint(c)]; ok {
		return v
	}
	for i := range constants {
		if constants[i] == c {
			return table.Offset(32 * i)
		}
	}
	panic(c)
}

func lane(name string, i int) Op {
	if v, ok := held[fmt.Sprint(name, i, half)]; ok {
		return v
	}
	return Mem{Base: bases[name], Disp: 64*i + half*set.Bytes()}
}

func at(name string) Mem {
	return Mem{Base: bases[name], Index: offset, Scale: 1, Disp: half * set.Bytes()}
}
func put(name string, v Op) { VMOVUPS(v, at(name)) }
func load(name string) Op {
	for _, s := range append(shared, "weights") {
		if s == name {
			v := set.Vector()
			VBROADCASTSS(Mem{Base: bases[name], Index: index, Scale: 4}, v)
			return v
		}
	}
	return register(at(name))
}

func each(name, slices, pointers string, isShared []string, sums string, body func()) {
	TEXT(name+set.Name, NOSPLIT, "func("+slices+" []float32, "+strings.NewReplacer("Logistic", "[3][16]float32", "PerLane", "[16]float32").Replace(pointers)+")")
	Pragma("noescape")
	simd.FlushingSubnormals(func() {
		shared, bases, held, offset, index = isShared, map[string]reg.Register{}, map[string]Op{}, GP64(), GP64()
		names := strings.Split(slices, ", ")
		for _, n := range names {
			bases[n] = simd.Base(n)
		}
		var stores []func()
		for _, p := range strings.Split(pointers, ", ") {
			n, kind, ok := strings.Cut(p, " ")
			if !ok {
				continue
			}
			bases[n] = Load(Param(n), GP64())
			for i := range map[string]int{"*Logistic": 3, "*[2]PerLane": 2, "*PerLane": 1}[kind] {
				for half = range set.PerNode() {
					if n == sums || set == simd.AVX512 {
						memory := lane(n, i)
						v := register(memory)
						if held[fmt.Sprint(n, i, half)] = v; n == sums {
							stores = append(stores, func() { VMOVUPS(v, memory) })
						}
					}
				}
			}
		}
		if set == simd.AVX512 {
			for _, c := range constants {
				v := set.Vector()
				VBROADCASTSS(k(c), v)
				held[fmt.Sprint(c)] = v
			}
		}
		end := simd.Len(names[0])
		SHLQ(U8(2), end)
		XORQ(offset, offset)
		XORQ(index, index)
		Label("node")
		for half = range set.PerNode() {
			body()
		}
		INCQ(index)
		ADDQ(U8(simd.NodeBytes), offset)
		CMPQ(offset, end)
		JLT(LabelRef("node"))
		for _, store := range stores {
			store()
		}
	})
}

func stencil() {
	TEXT("stencilRows"+set.Name, NOSPLIT, "func(dst, x, y, z []float32, rows []uint32, width int, c *[4][16]float32)")
	Pragma("noescape")
	simd.FlushingSubnormals(func() {
		bases, held, offset = map[string]reg.Register{"c": Load(Param("c"), GP64())}, map[string]Op{}, GP64()
		for _, n := range []string{"dst", "x", "y", "z"} {
			bases[n] = simd.Base(n)
		}
		for i := range 4 {
			for half = range set.PerNode() {
				held[fmt.Sprint("c", i, half)] = register(lane("c", i))
			}
		}
		rows, end, width, stop, column := simd.Base("rows"), simd.Len("rows"), Load(Param("width"), GP64()), GP64(), GP64()
		LEAQ(Mem{Base: rows, Index: end, Scale: 4}, end)
		Label("row")
		MOVL(Mem{Base: rows}, offset.(reg.GPVirtual).As32())
		ADDQ(U8(4), rows)
		LEAQ(Mem{Base: rows, Index: width, Scale: 8}, stop)
		var centres, sums [2]Op
		for half = range set.PerNode() {
			centres[half], sums[half] = register(at("x")), set.Zero()
		}
		Label("pair")
		for e := range 2 {
			weight := set.Vector()
			MOVL(Mem{Base: rows, Disp: 8 * e}, column.As32())
			VBROADCASTSS(Mem{Base: rows, Disp: 8*e + 4}, weight)
			for h := range set.PerNode() {
				VFNMADD231PS(op(VSUBPS, centres[h], Mem{Base: bases["x"], Index: column, Scale: 1, Disp: h * set.Bytes()}), weight, sums[h])
			}
		}
		ADDQ(U8(16), rows)
		CMPQ(rows, stop)
		JCS(LabelRef("pair"))
		for half = range set.PerNode() {
			v := mul(centres[half], lane("c", 0))
			VFMADD231PS(at("y"), lane("c", 1), v)
			VFMADD231PS(at("z"), lane("c", 2), v)
			VFMADD231PS(sums[half], lane("c", 3), v)
			put("dst", v)
		}
		CMPQ(rows, end)
		JCS(LabelRef("row"))
	})
}
