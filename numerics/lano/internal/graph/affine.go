package graph

import "github.com/sboed/sboed/numerics/kernel"

// Affine returns Wx + b, plus the skip connections. X must be a whole node.
func (g *Graph) Affine(layer Layer, x Node, skips ...Node) Node {
	inputs := append([]Node{x}, skips...)
	return g.add(layer.Out, &affine{layer.index, x, inputs[1:]}, inputs...)
}

type affine struct {
	layer int
	x     Node
	skips []Node
}

// linear leaves out the row of the bias.
func linear(weights kernel.Matrix) kernel.Matrix { return weights.RowRange(0, weights.Rows-1) }

func (a *affine) forward(p *Pass, y Node) {
	kernel.TMul(p.Value(y), p.weights[a.layer], p.values[a.x.id])
	for _, skip := range a.skips {
		add(p.Value(y), p.Value(skip))
	}
}

func (a *affine) tangent(p *Pass, y Node) {
	kernel.TMul(p.Tangent(y), linear(p.weights[a.layer]), p.Tangent(a.x))
	for _, skip := range a.skips {
		add(p.Tangent(y), p.Tangent(skip))
	}
}

func (a *affine) adjoint(p *Pass, g *gradients, y Node) {
	switch weights := linear(p.weights[a.layer]); {
	case g.reached[a.x.id]:
		kernel.AddMul(g.of(a.x), weights, g.of(y))
	case g.wanted[a.x.id]:
		g.reached[a.x.id] = true
		kernel.Mul(g.of(a.x), weights, g.of(y))
	}
	for _, skip := range a.skips {
		add(g.at(skip), g.at(y))
	}
}

func (a *affine) learn(p *Pass, y Node) {
	multiply := kernel.AddMulT
	if !p.learnt[a.layer] {
		p.learnt[a.layer], multiply = true, kernel.MulT
	}
	multiply(p.byWeight[a.layer], p.values[a.x.id], p.byValue.at(y))
	if p.byTangent.reached[y.id] {
		kernel.AddMulT(linear(p.byWeight[a.layer]), p.Tangent(a.x), p.byTangent.at(y))
	}
}

// add sets y += x. The rows of a node lie end to end.
func add(y, x kernel.Matrix) { kernel.Axpy(1, x.Data, y.Data) }
