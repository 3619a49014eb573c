package main

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

var vectorKernels = append(kernelsOf(
	lanewise{name: "axpy", parameters: "alpha float32, x, y []float32", keepsSubnormals: true, formula: axpy},
	lanewise{name: "scale", parameters: "alpha float32, x []float32", keepsSubnormals: true, formula: scale},
	lanewise{name: "exp", parameters: "x []float32", keepsSubnormals: true, formula: exp},
	lanewise{name: "tanh", parameters: "value, slope, curvature, x []float32", keepsSubnormals: true, formula: tanh},
	lanewise{name: "adam", parameters: "gradient, mean, square []float32, meanRate, squareRate float32", keepsSubnormals: true, formula: adam},
), simd.Kernel{Name: "dot", Parameters: "x, y []float32", Result: "float64", Body: dot})

func dot(f *simd.Func) {
	x, y, sums := f.Arg("x"), f.Arg("y"), f.Zeros(2*parts(f))
	f.CountDown(f.Len("x"), lanes, func() {
		for i, sum := range sums {
			f.AddWideProducts(sum, simd.At(x).Plus(i*f.Bytes()/2), simd.At(y).Plus(i*f.Bytes()/2))
		}
		f.Advance(x, nodeBytes)
		f.Advance(y, nodeBytes)
	})
	f.ReturnWideTotal(sums)
}

func axpy(c cursor)  { c.store("y", c.MulAdd(c.Float("alpha"), c.load("x"), c.load("y"))) }
func scale(c cursor) { c.store("x", c.Mul(c.Float("alpha"), c.load("x"))) }
func exp(c cursor)   { c.store("x", boundedExp(c.Func, c.load("x"))) }

// polynomial evaluates by Horner's rule, from the highest coefficient.
func polynomial(f *simd.Func, x simd.Vec, coefficients ...float32) simd.Vec {
	sum := f.Constant(coefficients[0])
	for _, c := range coefficients[1:] {
		sum = f.MulAdd(sum, x, f.Constant(c))
	}
	return sum
}

// boundedExp returns eˣ = 2ⁿ·eʳ with |r| ≤ ½ ln 2. A NaN stays one.
func boundedExp(f *simd.Func, x simd.Vec) simd.Vec {
	const limit, ln2High = 80, 0.693359375 // n·ln2High is exact
	x = f.Max(f.Constant(-limit), f.Min(f.Constant(limit), x))
	n, rounded := f.Round(f.Mul(x, f.Constant(math.Log2E)))
	r := f.MulSub(rounded, f.Constant(math.Ln2-ln2High), f.MulSub(rounded, f.Constant(ln2High), x))
	return f.TimesPowerOfTwo(polynomial(f, r, 1.0/720, 1.0/120, 1.0/24, 1.0/6, 1.0/2, 1, 1), n)
}

// tanh is 1 − 2/(e²ˣ+1).
func tanh(c cursor) {
	x := c.load("x")
	growth := boundedExp(c.Func, c.Add(x, x))
	t := c.Add(c.Div(c.Constant(-2), c.Add(growth, c.Constant(1))), c.Constant(1))
	slope := c.MulSub(t, t, c.Constant(1))
	c.store("value", t)
	c.store("slope", slope)
	c.store("curvature", c.Mul(slope, c.Mul(t, c.Constant(-2))))
}

func adam(c cursor) {
	// blend moves an average towards v, and returns it.
	blend := func(name string, v simd.Vec) simd.Vec {
		old := c.load(name)
		moved := c.MulAdd(c.Sub(v, old), c.Float(name+"Rate"), old)
		c.store(name, moved)
		return moved
	}
	g := c.load("gradient")
	mean, square := blend("mean", g), blend("square", c.MulAdd(g, g, c.Constant(1e-24)))
	c.store("gradient", c.Div(mean, c.Sqrt(square)))
}
