package fem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// WeighVariance makes the model a [laplace.Weighted] one. It integrates the
// variance of the log growth rate m + s over the domain. Every other unknown is
// a logarithm too, and counts as a field that is constant where it applies:
// log D in its region, and the rest everywhere. The drift counts with its mean
// variance over the days. A seed's scalars and the auxiliaries do not count.
func (m *Model) WeighVariance(directions, out kernel.Matrix) {
	x, root, n := m.newField(), m.root().newBatch(), m.FieldSize()
	weights, shift := m.tailWeights(), m.tail.entry(GrowthShift, 0)
	ones := newDiagonal(m.nodes(), func(int) float64 { return 1 })
	inBatches(out.Rows, func(first, end int) {
		root.colour(x, directions.RowRange(first, end))
		var shifts kernel.PerLane
		rests := make([][]float64, end-first)
		for lane := range rests {
			rests[lane] = widen(directions.Row(first + lane)[n:])
			if m.tail.colour(rests[lane]); shift < len(weights) {
				shifts[lane] = float32(rests[lane][shift])
			}
		}
		kernel.Mix(x, ones, whole, x, shifts, ones)
		m.massRoot.Apply(x, x)
		m.massRoot.ApplyTransposed(x)
		shifts = kernel.WeightedDots(ones, x, ones)
		root.colourTransposed(out.RowRange(first, end), x)
		for lane, rest := range rests {
			if floats.Mul(rest, weights); shift < len(weights) {
				rest[shift] = float64(shifts[lane])
			}
			m.tail.colourTransposed(rest)
			copy(out.Row(first + lane)[n:], narrow(rest))
		}
	})
}

// tailWeights returns the measure that each entry of the tail counts for.
func (m *Model) tailWeights() []float64 {
	weights := make([]float64, m.tail.size())
	if len(weights) == 0 {
		return nil
	}
	everywhere := floats.Sum(m.lumped.measures)
	for entry := range weights {
		switch {
		case entry >= len(m.tail.unknowns):
			weights[entry] = everywhere / float64(m.tail.driftDays)
		case m.tail.unknowns[entry].Kind == Diffusion:
			weights[entry] = m.lumped.measures[m.tail.unknowns[entry].Index]
		case m.tail.unknowns[entry].Kind <= WhiteDiffusion:
			weights[entry] = everywhere
		}
	}
	return weights
}

// IntegratedPriorVariance returns the prior's variance as WeighVariance counts
// it: ∫ var m(x) dx if only the field is unknown. It costs as much as PriorVariance.
func (m *Model) IntegratedPriorVariance() float64 {
	if m.lumped == nil {
		return floats.Sum(m.squaredColumns(func(root batchRoot, x kernel.Field, units kernel.Matrix) {
			root.colour(x, units)
			m.massRoot.Apply(x, x)
		}))
	}
	total := floats.Dot(m.lumped.mass, m.probedVariance())
	for entry, weight := range m.tailWeights() {
		if day := entry - len(m.tail.unknowns); day >= 0 {
			total += weight * float64(day+1) * m.problem.Tumour.DriftVariance
		} else {
			total += weight * m.tail.unknowns[entry].Prior.Variance
		}
	}
	return total
}
