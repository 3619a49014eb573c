package lano

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
	"github.com/sboed/sboed/numerics/laplace"
)

// network is an architecture at a certain size.
type network struct {
	graph.Graph
	options    Options
	headWidths []int
	shape      shape
	input      graph.Node
	values     []graph.Node // the outputs, by day
	slopes     []graph.Node // the outputs whose derivatives are trained: values, or a second head
}

// builder adds an architecture's layers. They map the scaled input to each
// head's outputs, by day, before they are scaled.
type builder func(n *network, input graph.Node) (heads [][]graph.Node)

var builders = map[Architecture]builder{LANO: (*network).lano, DIPNet: (*network).dipNet, NeuralODE: (*network).neuralODE}

// branchGain starts the layers that end a branch small, so that a new network is nearly shallow.
const branchGain = 0.3

func newNetwork(d Description, s scales) *network {
	n := &network{options: d.Options, headWidths: d.HeadWidths, shape: shape{s.inputs.Cols, s.outputs.Rows, s.outputs.Cols}}
	n.input = n.Input(n.shape.Inputs)
	heads := builders[d.Options.Architecture](n, n.Scale(n.input, s.inputs.Data...))
	for _, head := range heads {
		for day, output := range head {
			head[day] = n.Scale(output, s.outputs.Row(day)...)
		}
	}
	n.values, n.slopes = heads[0], heads[len(heads)-1]
	return n
}

// dense applies a layer that no other node uses.
func (n *network) dense(name string, x graph.Node, out int, gain float64, skips ...graph.Node) graph.Node {
	return n.Affine(n.Layer(name, x.Len(), out, gain), x, skips...)
}

// residual declares the block x ↦ x + W₂ tanh(W₁x).
func (n *network) residual(name string) func(graph.Node) graph.Node {
	width := n.options.Hidden
	in, out := n.Layer(name+".in", width, width, 1), n.Layer(name+".out", width, width, branchGain)
	return func(x graph.Node) graph.Node { return n.Affine(out, n.Tanh(n.Affine(in, x)), x) }
}

func onDay(day int, name string) string { return fmt.Sprintf("day%d.%s", day, name) }

// lano makes a token for each day, lets it attend to the days up to its own, and
// decodes it with that day's head. A head is wide because its saturating units
// are what draws a moving front. Only the days that are asked for need one.
func (n *network) lano(input graph.Node) [][]graph.Node {
	hidden, width := n.options.Hidden, n.options.Attention
	project, merge := n.Layer("attention.in", hidden, 3*width, 1), n.Layer("attention.out", width, hidden, branchGain)
	feedForward := n.residual("feed_forward")
	heads := make([][]graph.Node, n.options.Heads)
	var keys, values []graph.Node
	for day := range n.shape.Days {
		token := n.dense(onDay(day, "encoder"), input, hidden, 1)
		projected := n.Affine(project, token)
		keys, values = append(keys, projected.Slice(width, 2*width)), append(values, projected.Slice(2*width, 3*width))
		token = n.Affine(merge, n.Attend(projected.Slice(0, width), keys, values), token)
		token = feedForward(token)
		units := 2 * hidden
		if n.headWidths == nil { // version 1
			token = n.Normalize(token)
		} else {
			units = n.headWidths[day]
		}
		for h, head := range heads {
			name := onDay(day, fmt.Sprint("head", h))
			inner := n.Tanh(n.dense(name+".in", token, units, 1))
			heads[h] = append(head, n.dense(name+".out", inner, n.shape.Outputs, branchGain))
		}
	}
	return heads
}

// last returns the last node, if there is one.
func last(nodes []graph.Node) []graph.Node { return nodes[max(0, len(nodes)-1):] }

// resNet declares the three residual blocks of the baselines.
func (n *network) resNet(prefix string) func(graph.Node) graph.Node {
	first, second, third := n.residual(prefix+"block0"), n.residual(prefix+"block1"), n.residual(prefix+"block2")
	return func(x graph.Node) graph.Node { return third(second(first(x))) }
}

func (n *network) dipNet(input graph.Node) [][]graph.Node {
	outputs := make([]graph.Node, n.shape.Days)
	for day := range outputs {
		hidden := n.dense(onDay(day, "encoder"), input, n.options.Hidden, 1)
		outputs[day] = n.dense(onDay(day, "decoder"), n.resNet(onDay(day, ""))(hidden), n.shape.Outputs, branchGain)
	}
	return [][]graph.Node{outputs}
}

// neuralODE steps y_k = y_{k−1} + N(y_{k−1}, β, k). The day enters as a bias,
// because candidate days need not be evenly spaced.
func (n *network) neuralODE(input graph.Node) [][]graph.Node {
	hidden := n.options.Hidden
	parameter, nothing := n.dense("parameter", input, hidden, 1), n.Input(0)
	state, blocks, decoder := n.Layer("state", n.shape.Outputs, hidden, branchGain), n.resNet(""), n.Layer("decoder", hidden, n.shape.Outputs, branchGain/3)
	var outputs []graph.Node
	for day := range n.shape.Days {
		x := n.dense(onDay(day, "bias"), nothing, hidden, 1, parameter)
		if day > 0 {
			x = n.Affine(state, outputs[day-1], x)
		}
		outputs = append(outputs, n.Affine(decoder, blocks(x), last(outputs)...))
	}
	return [][]graph.Node{outputs}
}

// initialWeights draws each weight from N(0, gain²/inputs). Biases are zero.
func (n *network) initialWeights(rng *rand.Rand) []kernel.Matrix {
	weights := n.NewWeights()
	for i, layer := range n.Layers {
		linear := weights[i].Data[:layer.In*layer.Out]
		laplace.FillNormal(rng, linear)
		kernel.Scale(float32(layer.Gain/math.Sqrt(float64(layer.In))), linear)
	}
	return weights
}
