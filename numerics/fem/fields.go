package fem

import (
	"gonum.org/v1/gonum/floats"
)

// ParameterToField returns m − m̄ = A⁻¹Lz.
func (m *Model) ParameterToField(z []float32) []float64 {
	x := widen(z)
	m.massFactor.MulLower(x)
	m.prior.factor.SolveLower(x)
	m.prior.factor.SolveUpper(x)
	return m.space.toMeshOrder(x)
}

// FieldToParameter undoes ParameterToField.
func (m *Model) FieldToParameter(field []float64) []float32 {
	x := m.prior.operator.Mul(m.space.fromMeshOrder(field))
	m.massFactor.SolveLower(x)
	return narrow(x)
}

// FieldGradient is the transpose of ParameterToField: the gradient in z of
// Σ weights[i]·field[i]. The weights may end with the nodes.
func (m *Model) FieldGradient(weights []float64) []float32 {
	x := m.space.fromMeshOrder(weights)
	m.prior.factor.SolveLower(x)
	m.prior.factor.SolveUpper(x)
	m.massFactor.MulUpper(x)
	return narrow(x)
}

// OutputToField returns the state or scan u = σL⁻ᵀy.
func (m *Model) OutputToField(y []float32) []float64 {
	x := widen(y)
	m.massFactor.SolveUpper(x)
	floats.Scale(m.noiseDeviation(), x)
	return m.space.toMeshOrder(x)
}

// FieldToOutput undoes OutputToField.
func (m *Model) FieldToOutput(field []float64) []float32 {
	x := m.space.fromMeshOrder(field)
	m.massFactor.MulUpper(x)
	floats.Scale(1/m.noiseDeviation(), x)
	return narrow(x)
}

// Norm returns the L² norm of a field: √(fieldᵀ M field).
func (m *Model) Norm(field []float64) float64 {
	x := m.space.fromMeshOrder(field)
	m.massFactor.MulUpper(x)
	return floats.Norm(x, 2)
}

func widen(x []float32) []float64  { return convert[float64](x) }
func narrow(x []float64) []float32 { return convert[float32](x) }

func convert[To, From float32 | float64](x []From) []To {
	y := make([]To, len(x))
	for i, value := range x {
		y[i] = To(value)
	}
	return y
}
