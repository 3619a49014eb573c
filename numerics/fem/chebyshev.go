package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// iterationTolerance bounds the relative error of iterated in every mode.
const iterationTolerance = 1e-4

// iterated is a matrix N + K, with N diagonal, that is inverted by Chebyshev's
// iteration. Where that is cheaper, it only removes the rough part of the error,
// by turns with a coarse grid. The number of iterations is fixed, so the result
// is exactly linear and symmetric.
type iterated struct {
	*sparse.Symmetric
	inverseDiagonal diagonal
	flow            *flow // −N⁻¹K
	sweep           []stage
	coarse          *sparse.Coarse // or nil
	cycles          int            // of a sweep and a correction, after the first correction
}

// chebyshevIterations returns how many iterations serve eigenvalues from 1 to
// 1 + stiffness.
func chebyshevIterations(stiffness float64) int {
	return int(math.Ceil(math.Acosh(1/iterationTolerance) / math.Acosh(1+2/max(stiffness, 1))))
}

// chebyshevStages returns the iterations that are best for the eigenvalues of
// 1 + N⁻¹K between two bounds. Each is x ← ω(x + residual/centre) + (1−ω)·before.
func chebyshevStages(lowest, highest float64, iterations int) (stages []stage) {
	radius := (highest - lowest) / 2
	radius *= 1 + 1e-7*radius // room for the rounding of ofResidual, which is about 2/radius
	centre, weight := lowest+radius, 1.0
	for k := range iterations {
		// The residual's factor is taken from the rounded others, or their rounding would bias x.
		ofNow, ofBefore := float32(weight*(1-1/centre)), float32(1-weight)
		ofResidual := float32(1 - float64(ofNow) - float64(ofBefore))
		stages = append(stages, stage{ofNow, ofBefore, ofResidual, ofResidual})
		if k == 0 {
			weight = 2
		}
		weight = 1 / (1 - weight*radius*radius/(4*centre*centre))
	}
	return stages
}

func (l *lumped) newIterated(matrix *sparse.Symmetric, gamma, mass []float64) *iterated {
	stiffness := max(l.stiffness(gamma, l.space.toMeshOrder(mass)), 1)
	if cycled := l.newCycled(matrix, gamma, mass, stiffness); cycled != nil {
		return cycled
	}
	it := l.scaledBy(matrix, gamma, mass, nil)
	it.sweep = chebyshevStages(1, 1+stiffness, chebyshevIterations(stiffness))
	return it
}

func (l *lumped) scaledBy(matrix *sparse.Symmetric, gamma, scales, leaks []float64) *iterated {
	return &iterated{
		Symmetric: matrix, flow: l.newFlow(l.space, make([]int, len(gamma)), gamma, scales, leaks),
		inverseDiagonal: newDiagonal(len(scales), func(node int) float64 { return 1 / scales[node] }),
	}
}

func (it *iterated) solve(x []float64) {
	field := inEveryLane(x)
	it.newSolver()(field)
	copy(x, laneOf(field, 0, len(x)))
}

func (it *iterated) newSolver() func(kernel.Field) {
	w := it.newIteration()
	return func(x kernel.Field) {
		it.inverseDiagonal.Apply(w.b[:len(x)], x)
		clear(w.now)
		if it.coarse == nil {
			w.queueSweep()
			w.products.finish()
		} else {
			copy(w.before, w.b)
			it.coarse.Correct(w.now, w.before)
		}
		for range it.cycles {
			w.cycle()
		}
		copy(x, w.now)
	}
}

// iteration is the workspace of one goroutine. Its right-hand side b is divided by N.
type iteration struct {
	matrix         *iterated
	products       pipeline
	b, now, before kernel.Field
}

func (it *iterated) newIteration() *iteration {
	nodes := len(it.inverseDiagonal)
	if it.coarse != nil {
		nodes = it.coarse.Nodes()
	}
	return &iteration{it, pipeline{flow: it.flow}, kernel.NewField(nodes), kernel.NewField(nodes), kernel.NewField(nodes)}
}

// queue has the result of a stage take the place of w.before.
func (w *iteration) queue(s stage, earlier kernel.Field) {
	next := w.products.add(w.before, w.now, earlier, w.b)
	next.X, next.Y, next.Z = kernel.Everywhere(s.ofLast), kernel.Everywhere(s.ofEarlier), kernel.Everywhere(s.ofFirst)
	next.Groups[0] = kernel.Everywhere(s.ofFlow)
}

func (w *iteration) queueSweep() {
	earlier := w.now
	for _, s := range w.matrix.sweep {
		w.queue(s, earlier)
		w.now, w.before, earlier = w.before, w.now, w.now
	}
}

func (w *iteration) cycle() {
	w.queueSweep()
	w.queue(stage{ofLast: -1, ofFirst: 1, ofFlow: 1}, w.now)
	w.products.finish()
	w.matrix.coarse.Correct(w.now, w.before)
}
