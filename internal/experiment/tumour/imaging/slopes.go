package imaging

import (
	"math"

	"github.com/sboed/sboed/numerics/laplace"
)

// slopes are those of one day at one point.
type slopes struct {
	link    *Link
	kind    Kind
	edges   [][]edgeSlope // for each of the day's outlines
	density []float32
}

// edgeSlope is that of a node whose chance is not saturated.
type edgeSlope struct {
	node                      int32
	inState, inLevel, inError float32
}

// Apply sets the outputs of a day.
func (l *Link) Apply(day int, state, own, outputs []float32) laplace.Slopes {
	s := &slopes{link: l, kind: l.Days[day]}
	outlines, density, within := l.blocks(s.kind, outputs)
	for block, outline := range s.kind.Outlines {
		logitLevel, spread := l.edge(outline, own)
		s.edges = append(s.edges, l.setEtas(outlines[block], state, logitLevel, spread, s.kind.rootWeight(block)))
	}
	if density != nil {
		copy(density, state)
		s.density = make([]float32, len(state))
		sharpness := l.sharpness(s.kind)
		for i := range s.density {
			s.density[i] = sharpness * rootSeen(within, i)
		}
	}
	return s
}

// setEtas sets the η of one outline, and returns the slopes near its edge.
func (l *Link) setEtas(etas, state []float32, logitLevel, spread float64, rootWeight float32) (near []edgeSlope) {
	// Nearer to 0 or 1, float32 has too few digits for a logit.
	const faintest, fullest = 1e-12, 1 - 1e-5
	low, high := float32(max(sigmoid(logitLevel-reach*spread), faintest)), float32(min(sigmoid(logitLevel+reach*spread), fullest))
	etaOf := func(u float32) float32 {
		return float32(min(max((logit(float64(u))-logitLevel)/spread, -reach), reach))
	}
	outside, inside, steepness := float32(-reach), float32(reach), float32(1/spread)
	if low == faintest {
		outside = etaOf(low)
	}
	if high == fullest {
		inside = etaOf(high)
	}
	for i, output := range state {
		u := output * l.scales[i]
		var inU float32
		switch {
		case u >= high:
			etas[i] = inside
		case u > low:
			etas[i], inU = etaOf(u), l.scales[i]/(u*(1-u))
		default:
			etas[i] = outside
		}
		if eta := etas[i]; math.Abs(float64(eta)) < reach {
			root := rootWeight * l.rootWeights[i] * chanceAt(eta).rootInformation
			near = append(near, edgeSlope{int32(i), root * steepness * inU, -root * steepness, -root * eta})
		}
	}
	return near
}

func (s *slopes) Tangent(state, own, outputs []float32) {
	outlines, density, _ := s.link.blocks(s.kind, outputs)
	for block, near := range s.edges {
		clear(outlines[block])
		level, spread := own[s.kind.Outlines[block]], own[len(own)-1]
		for _, e := range near {
			outlines[block][e.node] = e.inState*state[e.node] + e.inLevel*level + e.inError*spread
		}
	}
	for i, slope := range s.density {
		density[i] = slope * state[i]
	}
}

func (s *slopes) Adjoint(outputs, state, own []float32) {
	outlines, density, _ := s.link.blocks(s.kind, outputs)
	for block, near := range s.edges {
		var level, spread float64
		for _, e := range near {
			weight := outlines[block][e.node]
			state[e.node] += e.inState * weight
			level, spread = level+float64(e.inLevel*weight), spread+float64(e.inError*weight)
		}
		own[s.kind.Outlines[block]] += float32(level)
		own[len(own)-1] += float32(spread)
	}
	for i, slope := range s.density {
		state[i] += slope * density[i]
	}
}
