package imaging

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// slopes are those of one day at one point.
type slopes struct {
	link    *Link
	kind    Kind
	edges   []edgeSlopes // for each of the day's outlines
	density []float32
}

// edgeSlopes are those of an outline's outputs. They are zero where the chance is saturated.
type edgeSlopes struct{ inState, inLevel, inError []float32 }

// Apply sets the outputs of a day.
func (l *Link) Apply(day int, state, own, outputs []float32) laplace.Slopes {
	s := &slopes{link: l, kind: l.Days[day]}
	outlines, density, within := l.blocks(s.kind, outputs)
	for block, outline := range s.kind.Outlines {
		s.edges = append(s.edges, l.setEtas(outlines[block], state, own, outline, s.kind.rootWeight(block)))
	}
	if density != nil {
		copy(density, state)
		sharpness := l.sharpness(s.kind)
		s.density = slices.Repeat([]float32{sharpness}, len(state))
		for i, eta := range within {
			s.density[i] = sharpness * rootSeen.at(eta)
		}
	}
	return s
}

// setEtas sets the η of one outline, and returns its slopes.
func (l *Link) setEtas(etas, state, own []float32, outline int, rootWeight float32) edgeSlopes {
	// Nearer to 0 or 1, float32 has too few digits for a logit.
	const faintest, fullest = 1e-12, 1 - 1e-5
	logitLevel, spread := l.edge(outline, own)
	w, inverseSpread := l.widthsOf(outline), float32(1/spread)
	low, high := float32(max(sigmoid(logitLevel-reach*spread/w.least), faintest)), float32(min(sigmoid(logitLevel+reach*spread/w.least), fullest))
	// Beyond those, η is out of reach unless they were moved.
	below, above := float32(math.Inf(-1)), float32(math.Inf(1))
	if low == faintest {
		below = float32(logit(faintest) - logitLevel)
	}
	if high == fullest {
		above = float32(logit(float64(high)) - logitLevel)
	}
	n := len(state)
	all, scales, roots := make([]float32, 3*n), l.scales[:n], l.rootWeights[:n]
	inState, inLevel, inError := all[:n], all[n:][:n], all[2*n:][:n]
	for i, output := range state {
		u, excess, steepness := output*scales[i], below, inverseSpread*w.each[i]
		var inU float32
		if u >= high {
			excess = above
		} else if u > low {
			inverse := 1 / (u * (1 - u))
			excess, inU = float32(math.Log(float64(u*u*inverse))-logitLevel), scales[i]*inverse
		}
		eta := withinReach(excess * steepness)
		if etas[i] = eta; -reach < eta && eta < reach {
			root := rootWeight * roots[i] * rootInformation.at(eta)
			inState[i], inLevel[i], inError[i] = root*steepness*inU, -root*steepness, -root*eta
		}
	}
	return edgeSlopes{inState, inLevel, inError}
}

// withinReach takes NaN to the lower end.
func withinReach(eta float32) float32 {
	if eta > reach {
		return reach
	} else if eta > -reach {
		return eta
	}
	return -reach
}

func (s *slopes) Tangent(state, own, outputs []float32) {
	outlines, density, _ := s.link.blocks(s.kind, outputs)
	for block, e := range s.edges {
		clear(outlines[block])
		addProducts(outlines[block], e.inState, state)
		kernel.Axpy(own[s.kind.Outlines[block]], e.inLevel, outlines[block])
		kernel.Axpy(own[len(own)-1], e.inError, outlines[block])
	}
	clear(density)
	addProducts(density, s.density, state)
}

func (s *slopes) Adjoint(outputs, state, own []float32) {
	outlines, density, _ := s.link.blocks(s.kind, outputs)
	for block, e := range s.edges {
		addProducts(state, e.inState, outlines[block])
		own[s.kind.Outlines[block]] += float32(kernel.Dot(e.inLevel, outlines[block]))
		own[len(own)-1] += float32(kernel.Dot(e.inError, outlines[block]))
	}
	addProducts(state, s.density, density)
}

// addProducts adds x·y to dst, for as many values as x has.
func addProducts(dst, x, y []float32) {
	whole := len(x) / kernel.Lanes * kernel.Lanes
	groups := func(values []float32) kernel.Matrix { return kernel.View(1, whole, values[:whole]) }
	kernel.AddProducts(groups(dst), groups(x), groups(y))
	for i := whole; i < len(x); i++ {
		dst[i] += x[i] * y[i]
	}
}
