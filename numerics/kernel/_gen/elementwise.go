package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

// products is the work behind AddProducts: two nested loops over nodes, in
// which each of dst, x and y has its own strides.
type products struct {
	*simd.Func
	scalar   bool        // y has one value for all lanes
	at, step [3]simd.Int // of the operands, in the inner loop
}

// The operands.
const (
	ofDst = iota
	ofX
	ofY
)

func addProducts(name string, scalar bool) simd.Kernel {
	return simd.Kernel{Name: name, Parameters: "dst, x, y []float32, loops *[2]loop", Body: func(f *simd.Func) {
		const outer, inner = 0, 1
		// A loop is its count and the strides of the operands.
		loops := simd.At(f.Arg("loops"))
		word := func(loop, i int) simd.Int { return f.LoadInt(loops.Plus(8*(4*loop+i)), 8) }

		p := products{Func: f, scalar: scalar}
		var start [3]simd.Int
		for i, name := range []string{"dst", "x", "y"} {
			start[i], p.step[i] = f.Arg(name), f.Times(word(inner, 1+i), 4)
		}
		repeat := func(innerLoop func(p products, count simd.Int)) func() {
			return func() {
				f.CountDown(word(outer, 0), 1, func() {
					for i := range start {
						p.at[i] = f.Address(simd.At(start[i]))
						f.Step(start[i], f.Times(word(outer, 1+i), 4))
					}
					innerLoop(p, word(inner, 0))
				})
			}
		}
		f.If(simd.Equal(p.step[ofDst], simd.Literal(0)), repeat(products.reduce), repeat(products.spread))
	}}
}

// spread is the inner loop for a dst that moves.
func (p products) spread(count simd.Int) {
	p.CountDown(count, 1, func() {
		sums := loadNode(p.Func, simd.At(p.at[ofDst]))
		p.multiply(sums)
		p.Store(simd.At(p.at[ofDst]), sums...)
		p.Step(p.at[ofDst], p.step[ofDst])
	})
}

// reduce is the inner loop for a dst that stays, in registers. Two sets of sums
// take turns, so that a step need not wait for the one before.
func (p products) reduce(count simd.Int) {
	even, odd := loadNode(p.Func, simd.At(p.at[ofDst])), p.Zeros(parts(p.Func))
	p.While(simd.AtLeast(count, simd.Literal(2)), func() {
		p.multiply(even)
		p.multiply(odd)
		p.Advance(count, -2)
	})
	p.If(simd.Equal(count, simd.Literal(1)), func() { p.multiply(even) }, nil)
	for part, sum := range even {
		p.Increase(sum, odd[part])
	}
	p.Store(simd.At(p.at[ofDst]), even...)
}

// multiply adds x·y to sums and moves both on.
func (p products) multiply(sums []simd.Vec) {
	x := loadNode(p.Func, simd.At(p.at[ofX]))
	if p.scalar {
		p.Scalars(simd.At(p.at[ofY]), 1)[0](sums, x)
	} else {
		for part, y := range loadNode(p.Func, simd.At(p.at[ofY])) {
			p.Accumulate(sums[part], x[part], y)
		}
	}
	p.Step(p.at[ofX], p.step[ofX])
	p.Step(p.at[ofY], p.step[ofY])
}
