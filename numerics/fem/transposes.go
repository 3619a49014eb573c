package fem

import "gonum.org/v1/gonum/floats"

// ParameterGradient is the transpose of FieldToParameter: it turns a gradient in
// z into one in the field and its tail.
func (m *Model) ParameterGradient(gradient []float32) []float64 {
	x, rest := m.cut(widen(gradient), m.FieldSize())
	drift := m.tail.scale(rest, -1)
	for i := range len(drift) - 1 {
		drift[i] -= drift[i+1]
	}
	return append(m.space.toMeshOrder(m.root().solveTransposed(x)), rest...)
}

// OutputGradient is the transpose of OutputToField: the gradient in y of
// Σ weights[i]·state[i].
func (m *Model) OutputGradient(weights []float64) []float32 {
	x := m.space.fromMeshOrder(weights)
	m.massFactor.SolveLower(x)
	floats.Scale(m.noiseDeviation(), x)
	return narrow(x)
}
