package fem

import (
	"math"
	"slices"
)

// WhiteMatter sets D = (1 − w)·D of the region + w·D of white matter.
type WhiteMatter struct {
	Share        []float64 // w at each node, or nil
	LogDiffusion Scalar
}

func (w WhiteMatter) equal(other WhiteMatter) bool {
	return w.LogDiffusion == other.LogDiffusion && slices.Equal(w.Share, other.Share)
}

// mixed returns log D among some nodes, given that of their region.
func (w WhiteMatter) mixed(logDiffusion float64, nodes []int32) float64 {
	if w.Share == nil {
		return logDiffusion
	}
	white := 0.0
	for _, node := range nodes {
		white += w.Share[node] / float64(len(nodes))
	}
	return math.Log((1-white)*math.Exp(logDiffusion) + white*math.Exp(w.LogDiffusion.Mean))
}

// logDiffusions returns log D of each tissue: the regions, and then any white matter.
func (p Problem) logDiffusions() (tissues []Scalar) {
	for _, r := range p.Regions {
		tissues = append(tissues, Scalar{r.LogDiffusion, r.LogDiffusionVariance})
	}
	if p.WhiteMatter.Share != nil {
		tissues = append(tissues, p.WhiteMatter.LogDiffusion)
	}
	return tissues
}

// FrontWidths returns how wide a front is at each node, as a share of that in the fastest
// tissue. It goes with the root of D, which is taken at its prior mean.
func (p Problem) FrontWidths() []float64 {
	logDiffusion, fastest := map[int32]float64{}, math.Inf(-1)
	for _, r := range p.Regions {
		logDiffusion[r.Tag] = r.LogDiffusion
	}
	for _, d := range p.logDiffusions() {
		fastest = max(fastest, d.Mean)
	}
	widths := slices.Repeat([]float64{math.Inf(-1)}, p.Mesh.NumNodes()) // first log D of each node's fastest region
	for cell, tag := range p.Mesh.Tags {
		for _, node := range p.Mesh.Cell(cell) {
			widths[node] = max(widths[node], logDiffusion[tag])
		}
	}
	for node, logD := range widths {
		widths[node] = math.Exp((p.WhiteMatter.mixed(logD, []int32{int32(node)}) - fastest) / 2)
	}
	return widths
}

// diffusionKind names the log D of a tissue.
func (p Problem) diffusionKind(tissue int) (kind Kind, index int) {
	if tissue == len(p.Regions) {
		return WhiteDiffusion, 0
	}
	return Diffusion, tissue
}

// byTissue returns the edges with the white matter's part of each as a region of its own.
func (e *edges) byTissue(p Problem) *edges {
	shares := p.WhiteMatter.Share
	if shares == nil {
		return e
	}
	parted := &edges{start: make([]int, 1, len(e.start))}
	for node, own := range shares {
		for _, whole := range e.from(node) {
			white := (own + shares[whole.to]) / 2
			if white < 1 {
				parted.all = append(parted.all, edge{whole.to, whole.region, (1 - white) * whole.weight})
			}
			if white > 0 {
				parted.all = append(parted.all, edge{whole.to, int32(len(p.Regions)), white * whole.weight})
			}
		}
		parted.start = append(parted.start, len(parted.all))
	}
	return parted
}

// diffusionGroups numbers the tissues whose D is unknown, and then all the
// others as one.
func diffusionGroups(tissues []Scalar) []int {
	groups, unknown := make([]int, len(tissues)), 0
	for i, logD := range tissues {
		if logD.Variance > 0 {
			groups[i] = unknown
			unknown++
		}
	}
	for i, logD := range tissues {
		if logD.Variance == 0 {
			groups[i] = unknown
		}
	}
	return groups
}
