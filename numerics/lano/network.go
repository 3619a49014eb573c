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

// residual declares the block x ↦ x + W₂ tanh(W₁x), with some inner units.
func (n *network) residual(name string, units int) func(graph.Node) graph.Node {
	in, out := n.Layer(name+".in", n.options.Hidden, units, 1), n.Layer(name+".out", units, n.options.Hidden, branchGain)
	return func(x graph.Node) graph.Node { return n.Affine(out, n.Tanh(n.Affine(in, x)), x) }
}

func onDay(day int, name string) string { return fmt.Sprintf("day%d.%s", day, name) }

// lano makes a token for each day, lets it attend to the days up to its own, and
// decodes it with that day's head. A head is wide because its saturating units
// are what draws a moving front. Keys and values come straight from the input,
// so only the days that are asked for need a token and a head.
func (n *network) lano(input graph.Node) [][]graph.Node {
	if n.headWidths == nil {
		return n.lanoVersion1(input)
	}
	hidden := n.options.Hidden
	attend, feedForward := n.attention(), n.residual("feed_forward", roundUp(hidden/3, graph.Lanes))
	heads := make([][]graph.Node, n.options.Heads)
	for day, units := range n.headWidths {
		projected := n.dense(onDay(day, "attention"), input, 3*n.options.Attention, 1)
		token := attend(projected, n.dense(onDay(day, "encoder"), input, hidden, 1))
		n.addHeads(heads, day, feedForward(token), units)
	}
	return heads
}

// lanoVersion1 is the network of the model files of version 1.
func (n *network) lanoVersion1(input graph.Node) [][]graph.Node {
	hidden := n.options.Hidden
	project, attend, feedForward := n.Layer("attention.in", hidden, 3*n.options.Attention, 1), n.attention(), n.residual("feed_forward", hidden)
	heads := make([][]graph.Node, n.options.Heads)
	for day := range n.shape.Days {
		token := n.dense(onDay(day, "encoder"), input, hidden, 1)
		n.addHeads(heads, day, n.Normalize(feedForward(attend(n.Affine(project, token), token))), 2*hidden)
	}
	return heads
}

// attention declares causal attention. It is called day by day with a query, a
// key and a value end to end, and adds to the day's token.
func (n *network) attention() func(projected, token graph.Node) graph.Node {
	width := n.options.Attention
	merge := n.Layer("attention.out", width, n.options.Hidden, branchGain)
	var keys, values []graph.Node
	return func(projected, token graph.Node) graph.Node {
		keys, values = append(keys, projected.Slice(width, 2*width)), append(values, projected.Slice(2*width, 3*width))
		return n.Affine(merge, n.Attend(projected.Slice(0, width), keys, values), token)
	}
}

func (n *network) addHeads(heads [][]graph.Node, day int, token graph.Node, units int) {
	for h, head := range heads {
		name := onDay(day, fmt.Sprint("head", h))
		inner := n.Tanh(n.dense(name+".in", token, units, 1))
		heads[h] = append(head, n.dense(name+".out", inner, n.shape.Outputs, branchGain))
	}
}

// last returns the last node, if there is one.
func last(nodes []graph.Node) []graph.Node { return nodes[max(0, len(nodes)-1):] }

// resNet declares the three residual blocks of the baselines.
func (n *network) resNet(prefix string) func(graph.Node) graph.Node {
	units := n.options.Hidden
	first, second, third := n.residual(prefix+"block0", units), n.residual(prefix+"block1", units), n.residual(prefix+"block2", units)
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
