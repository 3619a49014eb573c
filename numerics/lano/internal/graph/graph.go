// Package graph evaluates and differentiates small networks. A network is made
// of three operations: affine maps, sums of elementwise products, and
// elementwise functions.
//
// Matrices here have a row for each feature and a column for each point or
// direction, so that all work fills SIMD lanes and none crosses them.
package graph

import "github.com/sboed/sboed/numerics/kernel"

// Lanes is the number of points that a pass evaluates together.
const Lanes = 16

// Node is a vector of features in a graph, or a part of one.
type Node struct{ id, from, to int }

// Len returns the number of features.
func (n Node) Len() int { return n.to - n.from }

// Slice returns features from, …, to−1.
func (n Node) Slice(from, to int) Node { return Node{n.id, n.from + from, n.from + to} }

// Layer names the weights of an affine map. They are a matrix with a row for
// each input, a last row for the bias, and a column for each output.
type Layer struct {
	Name    string
	In, Out int
	Gain    float64 // of the initial weights
	index   int
}

// Graph is a network without its weights. It may be shared once it is built.
type Graph struct {
	Layers []Layer
	steps  []step
}

// step computes one node from earlier ones.
type step struct {
	out      Node
	inputs   []Node
	op       operation     // nil for inputs and constants
	constant kernel.Matrix // one column
}

// operation is a function y = f(x) with its derivatives. Passes run them in
// order, and the last two in reverse.
type operation interface {
	// forward sets y.
	forward(p *Pass, y Node)
	// tangent sets ẏ = f′(x)ẋ.
	tangent(p *Pass, y Node)
	// adjoint adds f′(x)ᵀ times the gradient at y to the gradient at x.
	adjoint(p *Pass, g *gradients, y Node)
	// learn adds what adjoint leaves out of a training gradient: the weights'
	// share, and the dependence of ẏ on x.
	learn(p *Pass, y Node)
}

func (g *Graph) add(features int, op operation, inputs ...Node) Node {
	out := Node{len(g.steps), 0, features}
	g.steps = append(g.steps, step{out: out, inputs: inputs, op: op})
	return out
}

// Input returns a node whose value and tangent the caller sets.
func (g *Graph) Input(features int) Node { return g.add(features, nil) }

// Constant returns a node that is the same at every point. It may only be the
// second factor of a product. The graph shares values with the caller.
func (g *Graph) Constant(values ...float32) Node {
	n := g.add(len(values), nil)
	g.steps[n.id].constant = kernel.View(len(values), 1, values)
	return n
}

// Layer declares weights, which any number of nodes may use.
func (g *Graph) Layer(name string, in, out int, gain float64) Layer {
	layer := Layer{Name: name, In: in, Out: out, Gain: gain, index: len(g.Layers)}
	g.Layers = append(g.Layers, layer)
	return layer
}

// NewWeights returns a zero matrix for each layer.
func (g *Graph) NewWeights() []kernel.Matrix {
	weights := make([]kernel.Matrix, len(g.Layers))
	for i, layer := range g.Layers {
		weights[i] = kernel.NewMatrix(layer.In+1, layer.Out)
	}
	return weights
}

func (g *Graph) varies(n Node) bool { return g.steps[n.id].constant.Rows == 0 }

// findNeeded marks the nodes on which outputs depend.
func (g *Graph) findNeeded(needed []bool, outputs []Node) {
	clear(needed)
	for _, n := range outputs {
		needed[n.id] = true
	}
	for i := len(g.steps) - 1; i >= 0; i-- {
		if needed[i] {
			for _, n := range g.steps[i].inputs {
				needed[n.id] = true
			}
		}
	}
}
