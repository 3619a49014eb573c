package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

var constants = map[uint32]Mem{}

// constant fills a fresh register with value.
func constant(set simd.Set, value float32) reg.VecVirtual {
	bits := math.Float32bits(value)
	if _, known := constants[bits]; !known {
		constants[bits] = ConstData(fmt.Sprintf("float%08x", bits), U32(bits))
	}
	v := set.Vector()
	VBROADCASTSS(constants[bits], v)
	return v
}

// exp returns eˣ = 2ⁿ·eʳ with |r| ≤ ½ ln 2, and overwrites x. A NaN stays one.
func exp(set simd.Set, x reg.VecVirtual) reg.VecVirtual {
	const limit, ln2High = 80, 0.693359375 // n·ln2High is exact
	VMINPS(x, constant(set, limit), x)
	VMAXPS(x, constant(set, -limit), x)
	n, rounded := set.Vector(), set.Vector()
	VMULPS(constant(set, math.Log2E), x, n)
	VCVTPS2DQ(n, n)
	VCVTDQ2PS(n, rounded)
	VFNMADD231PS(constant(set, ln2High), rounded, x)
	VFNMADD231PS(constant(set, math.Ln2-ln2High), rounded, x)
	series := constant(set, 1.0/720)
	for _, factorial := range []float32{120, 24, 6, 2, 1, 1} {
		VFMADD213PS(constant(set, 1/factorial), x, series)
	}
	VPSLLD(U8(23), n, n)
	VPADDD(n, series, series)
	return series
}

func emitExp(set simd.Set) {
	w := begin("exp"+set.Name, "func(x *float32, n int)")
	x := w.over("x")
	w.repeat(set.Width, func() {
		v := set.Vector()
		VMOVUPS(x, v)
		VMOVUPS(exp(set, v), x)
	})
	simd.Return()
}

func emitTanh(set simd.Set) {
	w := begin("tanh"+set.Name, "func(value, slope, curvature, x *float32, n int)")
	value, slope, curvature, in := w.over("value"), w.over("slope"), w.over("curvature"), w.over("x")
	one, minusTwo := constant(set, 1), constant(set, -2)
	w.repeat(set.Width, func() {
		x := set.Vector()
		VMOVUPS(in, x)
		VADDPS(x, x, x)
		t := exp(set, x)
		VADDPS(one, t, t)
		VDIVPS(t, minusTwo, t)
		VADDPS(one, t, t) // 1 − 2/(e²ˣ+1)
		VMOVUPS(t, value)

		derivative := set.Vector()
		VMOVUPS(one, derivative)
		VFNMADD231PS(t, t, derivative)
		VMOVUPS(derivative, slope)
		VMULPS(minusTwo, t, t)
		VMULPS(t, derivative, derivative)
		VMOVUPS(derivative, curvature)
	})
	simd.Return()
}

func emitAdam(set simd.Set) {
	w := begin("adam"+set.Name, "func(gradient, mean, square *float32, meanRate, squareRate float32, n int)")
	gradient, mean, square := w.over("gradient"), w.over("mean"), w.over("square")
	meanRate, squareRate := broadcast(set, "meanRate"), broadcast(set, "squareRate")
	// blend moves the average in memory towards v, and leaves it in v too.
	blend := func(average Mem, rate, v reg.VecVirtual) {
		VSUBPS(average, v, v)
		VFMADD213PS(average, rate, v)
		VMOVUPS(v, average)
	}
	w.repeat(set.Width, func() {
		m, v := set.Vector(), constant(set, 1e-24)
		VMOVUPS(gradient, m)
		VFMADD231PS(m, m, v)
		blend(mean, meanRate, m)
		blend(square, squareRate, v)
		VSQRTPS(v, v)
		VDIVPS(v, m, m)
		VMOVUPS(m, gradient)
	})
	simd.Return()
}
