package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

var reaction = []string{"rate", "u"}

// eulerKernels are the node-by-node parts of a step of backward Euler.
var eulerKernels = kernelsOf(
	lanewise{name: "extrapolate", parameters: "dst, a, b, c Field", formula: extrapolate},
	lanewise{name: "grow", parameters: "dst, previous, rate, u Field", formula: grow},
	lanewise{name: "growTangent", parameters: "dst, previous, du, dm Field, rate, u []float32", mayShare: reaction, formula: growTangent},
	lanewise{name: "growAdjoint", parameters: "w, previous, du, dm Field, rate, u []float32", mayShare: reaction, formula: growAdjoint},
	lanewise{name: "addSquares", parameters: "sums *[2]PerLane, a, b Field", sums: 2, formula: addSquares},
)

func extrapolate(c cursor) {
	step := c.Sub(c.load("a"), c.load("b"))
	c.store("dst", c.Add(c.Add(c.load("c"), step), c.Add(step, step)))
}

func grow(c cursor) {
	u := c.load("u")
	c.store("dst", c.MulAdd(c.MulSub(u, u, u), c.load("rate"), c.load("previous")))
}

// growthSlopes returns rate·(1−2u) and rate·u(1−u).
func growthSlopes(c cursor) (inU, inLogRate simd.Vec) {
	slopes := c.ofShared(func() []simd.Vec {
		rate, u := c.load("rate"), c.load("u")
		free := c.MulSub(rate, u, rate)
		inLogRate := c.Mul(free, u)
		return []simd.Vec{c.MulSub(rate, u, free), inLogRate}
	})
	return slopes[0], slopes[1]
}

func growTangent(c cursor) {
	inU, inLogRate := growthSlopes(c)
	c.store("dst", c.MulAdd(inLogRate, c.load("dm"), c.MulAdd(inU, c.load("du"), c.load("previous"))))
}

func growAdjoint(c cursor) {
	inU, inLogRate := growthSlopes(c)
	w := c.load("w")
	c.store("dm", c.MulAdd(inLogRate, w, c.load("dm")))
	c.store("du", c.Mul(inU, w))
	c.store("previous", c.Add(w, c.load("previous")))
}

func addSquares(c cursor) {
	a := c.load("a")
	c.addToTotal(1, a, a)
	difference := c.Sub(a, c.load("b"))
	c.addToTotal(0, difference, difference)
}
