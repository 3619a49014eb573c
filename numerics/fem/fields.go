package fem

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ParameterToField returns m − m̄ at the nodes. The deviation of each
// unknown scalar from its mean follows, and then log τ at the end of each day.
func (m *Model) ParameterToField(z []float32) []float64 {
	x, rest := m.cut(widen(z), m.FieldSize())
	m.tail.colour(rest)
	return append(m.space.toMeshOrder(m.root().mul(x)), rest...)
}

// FieldToParameter undoes ParameterToField. A field that ends with the nodes has
// its scalars at their means. With a grid, it takes the nearest field that the grid has.
func (m *Model) FieldToParameter(field []float64) []float32 {
	nodal, rest := m.cut(field, m.nodes())
	m.tail.whiten(rest)
	return narrow(append(m.root().solve(m.space.fromMeshOrder(nodal)), rest...))
}

// FieldGradient is the transpose of ParameterToField: the gradient in z of
// Σ weights[i]·field[i]. The weights may end with the nodes.
func (m *Model) FieldGradient(weights []float64) []float32 {
	nodal, rest := m.cut(weights, m.nodes())
	m.tail.colourTransposed(rest)
	return narrow(append(m.root().mulTransposed(m.space.fromMeshOrder(nodal)), rest...))
}

// cut returns the first n values of x, and a copy of its tail, which is zero if it has none.
func (m *Model) cut(x []float64, n int) (first, rest []float64) {
	rest = make([]float64, m.tail.size())
	if len(x) != n && len(x) != n+len(rest) {
		panic("fem: a field needs one value for each node, and then all of its tail or none")
	}
	copy(rest, x[n:])
	return x[:n], rest
}

// OutputToField returns the state or scan u = σL⁻ᵀy.
func (m *Model) OutputToField(y []float32) []float64 {
	if roots, isLumped := m.massFactor.(diagonalFactor); isLumped { // in one pass, since a forecast has thousands
		field, deviation := make([]float64, len(y)), m.noiseDeviation()
		for i, node := range m.space.order {
			field[node] = float64(y[i]) / roots[i] * deviation
		}
		return field
	}
	x := widen(y)
	m.massFactor.SolveUpper(x)
	floats.Scale(m.noiseDeviation(), x)
	return m.space.toMeshOrder(x)
}

// OutputNodes returns the node of each output. Under the split scheme an output is
// its node's state, times the root of the node's measure over the noise variance.
func (m *Model) OutputNodes() []int32 { return slices.Clone(m.space.order) }

// FieldToOutput undoes OutputToField.
func (m *Model) FieldToOutput(field []float64) []float32 {
	x := m.space.fromMeshOrder(field)
	m.massFactor.MulUpper(x)
	floats.Scale(1/m.noiseDeviation(), x)
	return narrow(x)
}

// Norm returns the L² norm of a field: √(fieldᵀ M field). A tail does not count.
func (m *Model) Norm(field []float64) float64 {
	nodal, _ := m.cut(field, m.nodes())
	x := m.space.fromMeshOrder(nodal)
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
