package graph

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// EachPoint pairs column j of a tangent with point j mod Lanes.
const EachPoint = -1

// Pass is the workspace in which one goroutine evaluates a graph. It allocates
// only when it is asked for more than ever before.
type Pass struct {
	graph              *Graph
	weights, byWeight  []kernel.Matrix
	values             []kernel.Matrix // each with a last row of ones, for biases
	slopes, curvatures []kernel.Matrix // curvatures only in training
	tangents           table
	byValue, byTangent gradients
	scratch            kernel.Matrix
	needed, borrowed   []bool // by node; what is borrowed, another pass computes
	learnt             []bool // by layer: its gradient has been started
	point              int
}

// NewPass returns a pass that reads the given weights. It cannot train them.
func (g *Graph) NewPass(weights []kernel.Matrix) *Pass {
	p, none := g.newPass(weights), make([]bool, len(g.steps))
	p.tangents, p.byValue, p.byTangent = newTable(g, none), newGradients(g, none, true), newGradients(g, none, true)
	return p
}

func (g *Graph) newPass(weights []kernel.Matrix) *Pass {
	n := len(g.steps)
	p := &Pass{
		graph: g, weights: weights, needed: make([]bool, n), borrowed: make([]bool, n), learnt: make([]bool, len(g.Layers)),
		values: make([]kernel.Matrix, n), slopes: make([]kernel.Matrix, n),
	}
	for i, s := range g.steps {
		p.values[i] = s.constant
		if g.varies(s.out) {
			p.values[i] = kernel.NewMatrix(s.out.Len()+1, Lanes)
			for lane := range Lanes {
				p.values[i].Row(s.out.Len())[lane] = 1
			}
		}
	}
	return p
}

// Value returns the values of n, with a column for each of Lanes points.
func (p *Pass) Value(n Node) kernel.Matrix { return n.in(&p.values[n.id]) }

// Tangent returns the derivatives of an input or an output, with a column for each direction.
func (p *Pass) Tangent(n Node) kernel.Matrix { return p.tangents.of(n) }

// ByValue returns the gradient of a loss with respect to Value(n).
func (p *Pass) ByValue(n Node) kernel.Matrix { return p.byValue.at(n) }

// ByTangent returns the gradient of a loss with respect to Tangent(n).
func (p *Pass) ByTangent(n Node) kernel.Matrix { return p.byTangent.at(n) }

// Forward computes the values of outputs from those of the inputs.
func (p *Pass) Forward(outputs []Node) { p.run(outputs, operation.forward) }

// Linearize sets all gradients to zero and prepares for derivatives at one
// point, or at EachPoint, in a number of directions that Lanes divides.
func (p *Pass) Linearize(point, directions int) {
	p.point = point
	p.byValue.reset(Lanes)
	p.byTangent.reset(directions)
	p.tangents.setColumns(directions)
}

// PushForward computes the tangents of outputs from those of the inputs.
func (p *Pass) PushForward(outputs []Node) { p.run(outputs, operation.tangent) }

// PullBack is the transpose of PushForward: it carries ByTangent to the inputs.
func (p *Pass) PullBack() {
	for i := range slices.Backward(p.graph.steps) {
		if s := &p.graph.steps[i]; s.op != nil && p.byTangent.reached[i] {
			s.op.adjoint(p, &p.byTangent, s.out)
		}
	}
}

// learn carries the gradients back through the nodes that they reach, and
// overwrites byWeight for their layers.
func (p *Pass) learn(byWeight []kernel.Matrix) {
	p.byWeight = byWeight
	clear(p.learnt)
	for i := range slices.Backward(p.graph.steps) {
		s := &p.graph.steps[i]
		if s.op == nil || p.borrowed[i] || !p.byTangent.reached[i] && !p.byValue.reached[i] {
			continue
		}
		for _, g := range []*gradients{&p.byTangent, &p.byValue} {
			if g.reached[i] {
				s.op.adjoint(p, g, s.out)
			}
		}
		s.op.learn(p, s.out)
	}
}

// run visits the steps on which outputs depend.
func (p *Pass) run(outputs []Node, visit func(operation, *Pass, Node)) {
	steps := p.graph.steps
	p.graph.findNeeded(p.needed, outputs)
	for i := range steps {
		if p.needed[i] && !p.borrowed[i] && steps[i].op != nil {
			visit(steps[i].op, p, steps[i].out)
		}
	}
}

// atPoint picks the coefficients of a derivative from those of all points.
func (p *Pass) atPoint(m kernel.Matrix) kernel.Matrix {
	if p.point != EachPoint && m.Cols == Lanes {
		m.Cols, m.Data = 1, m.Data[p.point:]
	}
	return m
}

// curvature returns where the second derivatives at n are kept, or thrown away.
func (p *Pass) curvature(n Node) kernel.Matrix {
	m := &p.scratch
	if p.curvatures != nil {
		m = &p.curvatures[n.id]
	}
	m.Reshape(n.Len(), Lanes)
	return *m
}
