// Package imaging is the likelihood of a clinic's scans: outlines, and densities
// that are known only inside one. A node lies in an outline with the chance
//
//	p = ε + (1 − 2ε)·Φ(η),  η = (logit u − logit level)/s,
//
// where each outline's level and the error s are unknown. Errors come in patches, so a
// node's log p counts by its measure over that of a patch, whatever the grid.
package imaging

import (
	"math"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

// Protocol says how a subject is scanned.
type Protocol struct {
	Outlines []Outline
	LogError fem.Scalar // log s
	Patch    float64    // the width of a patch of error
	Days     []Kind
}

// Outline is where the density passes a level.
type Outline struct {
	Name       string
	LogitLevel fem.Scalar
}

// Kind is what one day's scan shows. Its outputs are a block of nodes for each of its
// outlines, which holds η, and then one for any density, which holds the model's output.
type Kind struct {
	Outlines []int // positions in the protocol's
	Density  Density
	// IsFirst marks the scan that shapes an unknown first state.
	IsFirst bool
}

const (
	// reusedWeight is what an outline counts for that has been heard already: one around a density,
	// which shows the same edge, or one that shapes the seed. A young seed copies its errors, so
	// at full weight a fit would choose too young a seed, and too high a D.
	reusedWeight = 0.25
	// firstDeparture is how far, in each patch, a first density may lie from one that the model can grow.
	firstDeparture = 0.05
)

// rootWeight is that of one of the scan's outlines.
func (k Kind) rootWeight(block int) float32 {
	if k.IsFirst && block == 0 || k.Density == Inside && block == len(k.Outlines)-1 {
		return float32(math.Sqrt(reusedWeight))
	}
	return 1
}

// Density says where a scan measures the density.
type Density int

// The choices. Inside means within the last of the scan's outlines.
const (
	Nowhere Density = iota
	Inside
	Everywhere
)

// Unknowns returns the priors of each outline's level, and then of the error.
func (p Protocol) Unknowns() (priors []fem.Scalar) {
	for _, o := range p.Outlines {
		priors = append(priors, o.LogitLevel)
	}
	return append(priors, p.LogError)
}

// Blocks returns the most blocks of nodes that a day's outputs have.
func (p Protocol) Blocks() (most int) {
	for _, k := range p.Days {
		most = max(most, len(k.Outlines)+min(int(k.Density), 1))
	}
	return most
}

// patchThickness is that of a patch, over its width. An edge that is drawn with an error σ
// tells as much of its place as independent nodes do, one in each 1.8σ across it. That is a
// seventh of the width if σ is a twelfth of it.
const patchThickness = 1.0 / 7

// Link is the [experiment.Link] of a protocol. Its own unknowns are the deviations of
// [Protocol.Unknowns] from their means.
type Link struct {
	Protocol
	*layout
	noiseVariance, noiseFactor float64
}

// layout describes the model's outputs, each of which is a node's density over its scale.
type layout struct {
	nodes        []int32
	measures     []float64
	scales       []float32
	integrals    []float32 // of the density, for an output of 1
	rootWeights  []float32
	patches      []int32 // numbers each node's cube, in which a simulated error is constant
	patchCount   int
	patchMeasure float64
	// A hand errs by a distance, which is more logits where a front is narrow. So a drawn outline's
	// s is divided by the front's width. An ADC map's outline is a threshold on the density, and has no such error.
	drawn, thresholded widths
}

// widths holds that of the front at each output.
type widths struct {
	each  []float32
	least float64
}

func (l *Link) widthsOf(outline int) widths {
	if l.Outlines[outline].Name == study.ROI {
		return l.thresholded
	}
	return l.drawn
}

// New returns the link for a split model's outputs, which belong to some nodes of a mesh.
// It takes [fem.Problem.FrontWidths].
func New(p Protocol, m *mesh.Mesh, nodes []int32, frontWidths []float64, noiseVariance float64) *Link {
	l := &layout{nodes: nodes, patchMeasure: patchThickness * math.Pow(p.Patch, float64(m.Dim))}
	measures, cubes := m.NodeMeasures(), map[[3]int]int32{}
	for _, node := range nodes {
		var cube [3]int
		for axis, x := range m.Point(int(node)) {
			cube[axis] = int(math.Floor(x / p.Patch))
		}
		if _, known := cubes[cube]; !known {
			cubes[cube] = int32(len(cubes))
		}
		l.patches, l.measures = append(l.patches, cubes[cube]), append(l.measures, measures[node])
		l.scales = append(l.scales, float32(math.Sqrt(noiseVariance/measures[node])))
		l.drawn.each = append(l.drawn.each, float32(frontWidths[node]))
		l.integrals = append(l.integrals, float32(math.Sqrt(noiseVariance*measures[node])))
		l.rootWeights = append(l.rootWeights, float32(math.Sqrt(min(measures[node]/l.patchMeasure, 1))))
	}
	l.patchCount, l.drawn.least, l.thresholded = len(cubes), slices.Min(frontWidths), widths{slices.Repeat([]float32{1}, len(nodes)), 1}
	return &Link{p, l, noiseVariance, 1}
}

// Outputs returns how many a day has. Those past its own blocks are zero.
func (l *Link) Outputs() int { return l.Blocks() * len(l.nodes) }

// WithNoise scales the noise of densities. The error of outlines is an unknown.
func (l *Link) WithNoise(factor float64) experiment.Link { return l.Noisier(factor) }

// Noisier is WithNoise for those who need the link's other methods.
func (l *Link) Noisier(factor float64) *Link {
	return &Link{l.Protocol, l.layout, l.noiseVariance, factor}
}

// sharpness is the inverse deviation of a day's density, as an output.
func (l *Link) sharpness(k Kind) float32 {
	variance := l.noiseFactor
	if k.IsFirst {
		variance += firstDeparture * firstDeparture * l.patchMeasure / l.noiseVariance
	}
	return float32(1 / math.Sqrt(variance))
}

// blocks cuts a day's outputs or values. The density is nil if the day has none, and so is
// within unless it holds only in an outline.
func (l *Link) blocks(k Kind, all []float32) (outlines [][]float32, density, within []float32) {
	outlines = slices.Collect(slices.Chunk(all, len(l.nodes)))
	if k.Density != Nowhere {
		density = outlines[len(k.Outlines)]
	}
	if k.Density == Inside {
		within = outlines[len(k.Outlines)-1]
	}
	return outlines[:len(k.Outlines)], density, within
}

func logit(p float64) float64   { return math.Log(p / (1 - p)) }
func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// edge returns an outline's logit level and the error s, for the link's own unknowns.
func (l *Link) edge(outline int, own []float32) (logitLevel, s float64) {
	return l.Outlines[outline].LogitLevel.Mean + float64(own[outline]), math.Exp(l.LogError.Mean + float64(own[len(l.Outlines)]))
}
