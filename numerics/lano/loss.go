package lano

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
)

// loss is the mean over days and samples of
//
//	‖N_k − y_k‖² / E‖y_k‖²  +  ‖∇N_k v − ∇y_k v‖² / E‖∇y_k v‖²,
//
// in which the second term estimates the Jacobian's error in the Frobenius norm.
type loss struct {
	*network
	outputs                      []graph.Node
	valueWeights, tangentWeights []float64 // by day, for the sum over a group
}

func newLoss(n *network, training []group) *loss {
	const negligible = 1e-6 // a group's sum of squares, against a noise variance of 1
	l := &loss{network: n, outputs: slices.Concat(n.values, n.slopes)}
	for day := range n.shape.Days {
		var values, tangents float64
		for _, g := range training {
			values += squaredNorm(g.values.outputs(day).Data) / float64(len(training))
			tangents += squaredNorm(g.tangents.outputs(day).Data) / float64(len(training))
		}
		l.valueWeights = append(l.valueWeights, 1/(values+negligible)/float64(n.shape.Days))
		l.tangentWeights = append(l.tangentWeights, 1/(tangents+negligible)/float64(n.shape.Days))
	}
	return l
}

// evaluate returns the loss of a group, and leaves pass ready for its Gradient.
func (l *loss) evaluate(pass *graph.Pass, g group) float64 {
	copy(pass.Value(l.input).Data, g.values.inputs().Data)
	pass.Forward(l.outputs)
	pass.Linearize(graph.EachPoint, g.tangents.Cols)
	copy(pass.Tangent(l.input).Data, g.tangents.inputs().Data)
	pass.PushForward(l.slopes)
	var sum float64
	for day := range l.shape.Days {
		value, slope := l.values[day], l.slopes[day]
		sum += misfit(pass.ByValue(value), pass.Value(value), g.values.outputs(day), l.valueWeights[day])
		sum += misfit(pass.ByTangent(slope), pass.Tangent(slope), g.tangents.outputs(day), l.tangentWeights[day])
	}
	return sum
}

// misfit returns weight·‖got − want‖² and sets its gradient.
func misfit(gradient, got, want kernel.Matrix, weight float64) float64 {
	copy(gradient.Data, got.Data)
	kernel.Axpy(-1, want.Data, gradient.Data)
	sum := weight * squaredNorm(gradient.Data)
	kernel.Scale(float32(2*weight), gradient.Data)
	return sum
}
