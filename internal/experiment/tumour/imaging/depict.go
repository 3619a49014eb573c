package imaging

import (
	"math/rand/v2"

	"github.com/sboed/sboed/internal/study"
)

// Density returns that of a scan at each node of the mesh, and whether it was measured there.
// A scan is zero outside its outline, so the part of a node that lies there is taken to be
// at half the outline's level.
func (p Protocol) Density(scan study.Scan) (values []float64, measured []bool) {
	values, measured = make([]float64, len(scan.Values)), make([]bool, len(scan.Values))
	inside, low := scan.Outlines[study.ROI], 0.0
	for _, o := range p.Outlines {
		if o.Name == study.ROI {
			low = sigmoid(o.LogitLevel.Mean) / 2
		}
	}
	for node, u := range scan.Values {
		seen := shown(scan, int32(node))
		switch {
		case inside == nil:
			values[node], measured[node] = u, scan.HasDensity()
		case seen >= 0.5 && inside[node] >= seen/2:
			values[node], measured[node] = u/seen+max(1-inside[node]/seen, 0)*low, true
		}
	}
	return values, measured
}

// Level returns that of an outline, for the link's own unknowns.
func (l *Link) Level(outline int, own []float32) float64 {
	logitLevel, _ := l.edge(outline, own)
	return sigmoid(logitLevel)
}

// Scan simulates a day's scan of a model's output. It returns the measure of the scan's
// first outline, or 0, and the integral of the density over where the scan shows tumour.
func (l *Link) Scan(day int, state, own []float32, rng *rand.Rand) (size, volume float64) {
	kind, values := l.Days[day], make([]float32, l.Outputs())
	l.Apply(day, state, own, values)
	l.Draw(day, values, rng)
	outlines, density, _ := l.blocks(kind, values)
	for i, measure := range l.measures {
		inside := float32(0)
		if len(outlines) > 0 {
			inside = outlines[0][i]
		}
		seen := inside * state[i]
		if density != nil {
			seen = density[i]
		}
		size, volume = size+measure*float64(seen*l.scales[i]), volume+measure*float64(inside)
	}
	return size, volume
}
