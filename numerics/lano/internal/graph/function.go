package graph

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// function sets an elementwise function of x and its first two derivatives.
type function func(value, slope, curvature, x []float32)

type elementwise struct {
	f function
	x Node
}

func (g *Graph) apply(f function, x Node) Node { return g.add(x.Len(), &elementwise{f, x}, x) }

// Tanh returns the hyperbolic tangent of x.
func (g *Graph) Tanh(x Node) Node { return g.apply(kernel.Tanh, x) }

func (e *elementwise) forward(p *Pass, y Node) {
	p.slopes[y.id].Reshape(y.Len(), Lanes)
	e.f(p.Value(y).Data, p.slopes[y.id].Data, p.curvature(y).Data, p.Value(e.x).Data)
}

func (e *elementwise) tangent(p *Pass, y Node) {
	clear(p.Tangent(y).Data)
	kernel.AddProducts(p.Tangent(y), p.Tangent(e.x), p.atPoint(p.slopes[y.id]))
}

func (e *elementwise) adjoint(p *Pass, g *gradients, y Node) {
	kernel.AddProducts(g.at(e.x), g.at(y), p.atPoint(p.slopes[y.id]))
}

func (e *elementwise) learn(p *Pass, y Node) {
	if p.byTangent.reached[y.id] {
		p.scratch.Reshape(y.Len(), Lanes)
		clear(p.scratch.Data)
		kernel.AddProducts(p.scratch, p.byTangent.at(y), p.Tangent(e.x))
		kernel.AddProducts(p.byValue.at(e.x), p.scratch, p.curvature(y))
	}
}

// shiftedExp is exp(x − c), where c is the largest feature at each point. It
// treats c as a constant, which is exact within a softmax, where c cancels.
func shiftedExp(value, slope, curvature, x []float32) {
	for lane := range Lanes {
		largest := x[lane]
		for i := lane + Lanes; i < len(x); i += Lanes {
			largest = max(largest, x[i])
		}
		for i := lane; i < len(x); i += Lanes {
			value[i] = x[i] - largest
		}
	}
	kernel.Exp(value)
	copy(slope, value)
	copy(curvature, value)
}

func reciprocal(value, slope, curvature, x []float32) {
	for i := range x {
		r := 1 / x[i]
		value[i], slope[i], curvature[i] = r, -r*r, 2*r*r*r
	}
}

// inverseRoot is 1/√(x+ε).
func inverseRoot(value, slope, curvature, x []float32) {
	const epsilon = 1e-5
	for i := range x {
		r := 1 / (x[i] + epsilon)
		root := float32(math.Sqrt(float64(r)))
		value[i], slope[i], curvature[i] = root, -0.5*root*r, 0.75*root*r*r
	}
}
