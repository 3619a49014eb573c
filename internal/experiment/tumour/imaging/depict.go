package imaging

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/kernel"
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
	kind, measured := l.Days[day], 0.0
	if len(kind.Outlines) > 0 {
		volume, size = l.enclosed(kind.Outlines[0], state, own, rng)
		measured = volume
	}
	switch {
	case kind.Density == Nowhere:
		return size, volume
	case kind.Density == Everywhere:
		measured, size = floats.Sum(l.measures), kernel.Dot(l.integrals, state)
	case len(kind.Outlines) > 1:
		measured, size = l.enclosed(kind.Outlines[len(kind.Outlines)-1], state, own, rng)
	}
	// The nodes' noise adds up to one Gaussian.
	return size + math.Sqrt(l.noiseVariance*measured)/float64(l.sharpness(kind))*rng.NormFloat64(), volume
}

// enclosed draws an outline as [Link.Draw] does, and returns its measure and the density's integral within it.
func (l *Link) enclosed(outline int, state, own []float32, rng *rand.Rand) (volume, size float64) {
	logitLevel, spread := l.edge(outline, own)
	// Each patch has an error, and the densities between which the front's width decides.
	type patch struct {
		shift     float64
		low, high float32
	}
	w, patches := l.widthsOf(outline), make([]patch, l.patchCount)
	for i := range patches {
		shift := spread * rng.NormFloat64()
		wide, narrow := float32(sigmoid(logitLevel+shift)), float32(sigmoid(logitLevel+shift/w.least))
		patches[i] = patch{shift, min(wide, narrow), max(wide, narrow)}
	}
	for i, output := range state {
		if u, p := output*l.scales[i], &patches[l.patches[i]]; u > p.high || u > p.low && float64(u) > sigmoid(logitLevel+p.shift/float64(w.each[i])) {
			volume, size = volume+l.measures[i], size+float64(l.integrals[i]*output)
		}
	}
	return volume, size
}
