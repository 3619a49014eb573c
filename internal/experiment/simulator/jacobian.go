package simulator

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// expectedProducts is about the fewest that a Newton step takes at one point.
	expectedProducts = 5
	// fewCalls are worth a Jacobian from Gradient, where the other way is differences.
	fewCalls = 16
	// mostEntries bounds the memory of a Jacobian that could be done without.
	mostEntries = 1 << 24
)

// prepareTangents and prepareAdjoints come before products on some parts. A Jacobian
// is formed once it costs no more than products have or are about to, so that a point
// takes at most about twice the calls that foresight would.
func (p *point) prepareTangents(parts []int, count int) {
	if parts = p.unformed(parts); len(parts) == 0 || count == 0 {
		return
	}
	calls := count * p.tangentCalls(parts)
	if m := p.spec.GetModel(); !m.GetGradient() {
		// Without adjoints, any search will need the Jacobian.
		p.formWithin(math.MaxInt, parts, calls)
	} else if !m.GetApplyJacobian() {
		p.formWithin(max(p.spent+calls, fewCalls), parts, calls)
	} else {
		p.formWithin(max(p.spent+calls, expectedProducts*calls/count), parts, calls)
	}
}

// prepareAdjoints takes the parts that each product weighs.
func (p *point) prepareAdjoints(weighted [][]int) {
	parts := p.unformed(slices.Compact(slices.Sorted(slices.Values(slices.Concat(weighted...)))))
	if len(parts) == 0 {
		return
	}
	calls := len(weighted) * len(p.vectorsOf(parts))
	if p.spec.GetModel().GetGradient() {
		p.formWithin(max(p.spent+calls, expectedProducts*calls/len(weighted)), parts, calls)
	} else {
		p.formWithin(math.MaxInt, parts, calls)
	}
}

// tangentCalls returns those of one product.
func (s *simulator) tangentCalls(parts []int) int {
	switch {
	case s.spec.GetModel().GetApplyJacobian():
		return len(s.vectorsOf(parts))
	case s.spec.GetDifferences().GetCentral():
		return 2
	}
	return 1
}

// jacobianCalls returns what the Jacobian of some parts costs each way, or MaxInt for
// a way that is not taken: differences are, only if the server has no derivative.
func (s *simulator) jacobianCalls(parts []int) (byRows, byColumns int) {
	m, rows := s.spec.GetModel(), 0
	for _, part := range parts {
		rows += s.parts[part].size
	}
	byColumns = s.inputs * s.tangentCalls(parts)
	switch {
	case !m.GetGradient():
		return math.MaxInt, byColumns
	case rows*len(s.mean) > mostEntries:
		return math.MaxInt, math.MaxInt
	case !m.GetApplyJacobian():
		return rows, math.MaxInt
	}
	return rows, byColumns
}

// formWithin forms Jacobians if that takes no more calls than budget, and otherwise
// books the calls of the products.
func (p *point) formWithin(budget int, parts []int, products int) {
	switch byRows, byColumns := p.jacobianCalls(parts); {
	case p.err != nil:
	case min(byRows, byColumns) > budget:
		p.spent += products
	case byRows < byColumns:
		p.err = p.formByRows(parts)
	default:
		p.err = p.formByColumns(parts)
	}
}

func (p *point) formByRows(parts []int) error {
	flat := make([]float64, len(p.outputs))
	for _, part := range parts {
		if p.byRows[part].Rows == 0 {
			jacobian, weights := kernel.NewMatrix(p.parts[part].size, len(p.z)), p.share(flat, part)
			for i := range weights {
				weights[i] = 1
				if err := p.askAdjoint([]int{part}, flat, jacobian.Row(i)); err != nil {
					return err
				}
				weights[i] = 0
			}
			p.byRows[part] = jacobian
		}
		p.jacobians[part] = p.byRows[part]
	}
	return nil
}

func (p *point) formByColumns(parts []int) error {
	missing := slices.DeleteFunc(slices.Clone(parts), func(part int) bool { return p.byColumns[part].Rows > 0 })
	if len(missing) > 0 {
		if err := p.askColumns(missing); err != nil {
			return err
		}
	}
	for _, part := range parts {
		p.jacobians[part] = p.byColumns[part]
	}
	return nil
}

// askColumns also keeps the other parts that come with the same calls.
func (p *point) askColumns(parts []int) error {
	vectors, formed := p.vectorsOf(parts), slices.Clone(p.byColumns)
	var filled []int
	for part, place := range p.parts {
		if !p.spec.GetModel().GetApplyJacobian() || slices.Contains(vectors, place.vector) {
			filled, formed[part] = append(filled, part), kernel.NewMatrix(place.size, len(p.z))
		}
	}
	direction, flat := make([]float32, len(p.z)), make([]float64, len(p.outputs))
	for j := range p.inputs {
		clear(flat)
		direction[j] = 1
		if err := p.askTangent(parts, direction, flat); err != nil {
			return err
		}
		direction[j] = 0
		for _, part := range filled {
			for i, slope := range p.share(flat, part) {
				formed[part].Row(i)[j] = float32(slope)
			}
		}
	}
	p.byColumns = formed
	return nil
}
