package lano

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
)

// loss is the mean over days and samples of
//
//	w_k · (valueWeight·‖N_k − y_k‖² / E‖y_k‖²  +  ‖∇N_k v − ∇y_k v‖² / E‖∇y_k v‖²),
//
// in which the second term estimates the Jacobian's error in the Frobenius norm.
// The weight w_k = √(E‖∇y_k v‖² / ‖∇y_k v‖²) keeps the few samples with large
// Jacobians from drowning out the rest.
type loss struct {
	*network
	fork                     *graph.Fork    // with a branch for each day
	outputs                  [][]graph.Node // by day
	valueSizes, tangentSizes []float64      // by day: a group's mean sum of squares
}

// valueWeight is below 1 because errors of the Jacobian do more harm to a gain.
const valueWeight = 0.4

// negligible is a sum of squares that cannot matter against noise of variance 1.
const negligible = 1e-6

func newLoss(n *network, training []group) *loss {
	l := &loss{network: n}
	for day := range n.shape.Days {
		values, tangents := negligible, negligible
		for _, g := range training {
			values += squaredNorm(g.values.outputs(day).Data) / float64(len(training))
			tangents += squaredNorm(g.tangents.outputs(day).Data) / float64(len(training))
		}
		l.valueSizes, l.tangentSizes = append(l.valueSizes, values), append(l.tangentSizes, tangents)
		l.outputs = append(l.outputs, []graph.Node{n.values[day], n.slopes[day]})
	}
	l.fork = n.Fork(l.outputs)
	return l
}

// runTrunk computes what the days of a group share.
func (l *loss) runTrunk(trunk *graph.Pass, g group) {
	copy(trunk.Value(l.input).Data, g.values.inputs().Data)
	trunk.Forward(l.fork.Trunk.Joints)
	trunk.Linearize(graph.EachPoint, g.tangents.Cols)
	copy(trunk.Tangent(l.input).Data, g.tangents.inputs().Data)
	trunk.PushForward(l.fork.Trunk.Joints)
}

// evaluator is one goroutine's workspace for a loss.
type evaluator struct {
	*loss
	pass           *graph.Pass
	shares, misses kernel.Matrix
}

func (l *loss) newEvaluator(weights []kernel.Matrix) *evaluator {
	return &evaluator{loss: l, pass: l.fork.NewPass(weights), shares: kernel.NewMatrix(1, groupSize)}
}

// evaluate returns one day's part of a group's loss, and leaves the pass ready for its Gradient.
func (e *evaluator) evaluate(trunk *graph.Pass, g group, day int) float64 {
	pass, value, slope := e.pass, e.values[day], e.slopes[day]
	e.fork.Borrow(pass, trunk, day)
	pass.Forward(e.outputs[day])
	pass.PushForward(e.slopes[day : day+1])
	e.weighSamples(g.tangents.outputs(day), e.tangentSizes[day])
	return e.misfit(pass.ByValue(value), pass.Value(value), g.values.outputs(day), e.valueSizes[day]/valueWeight) +
		e.misfit(pass.ByTangent(slope), pass.Tangent(slope), g.tangents.outputs(day), e.tangentSizes[day])
}

// weighSamples sets shares to w_k/K.
func (e *evaluator) weighSamples(tangents kernel.Matrix, size float64) {
	const least = 1e-2 // of the mean square, for a sample that hardly responds
	clear(e.shares.Data)
	kernel.AddProducts(e.shares, tangents, tangents)
	for i, squares := range e.shares.Data {
		e.shares.Data[i] = float32(1 / math.Sqrt(max(least, groupSize*float64(squares)/size)) / float64(e.shape.Days))
	}
}

// misfit returns Σ share·‖got − want‖²/size and sets its gradient, which was zero.
func (e *evaluator) misfit(gradient, got, want kernel.Matrix, size float64) float64 {
	e.misses.Reshape(got.Rows, got.Cols)
	copy(e.misses.Data, got.Data)
	kernel.Axpy(-1, want.Data, e.misses.Data)
	kernel.AddProducts(gradient, e.misses, e.shares)
	kernel.Scale(float32(2/size), gradient.Data)
	return kernel.Dot(gradient.Data, e.misses.Data) / 2
}
