package tables

import (
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// edgeShare is the share of its peak at which the initial tumour ends, for mesh.margin.
const edgeShare = 0.1

// tumourNodes returns the nodes from which a margin is measured.
func tumourNodes(state []float64) (nodes []int32) {
	edge := edgeShare * slices.Max(state)
	for node, u := range state {
		if u >= edge {
			nodes = append(nodes, int32(node))
		}
	}
	return nodes
}

// surroundings returns a box that holds what crop will keep of an image, so that a
// whole brain is never meshed for a small tumour. Without points it is everywhere.
func (l loader) surroundings(labels *voxel.Image) (near voxel.Surroundings) {
	const share = edgeShare / 10 // the peak may lie off the mesh
	switch scan, bump := l.origin.site, l.keys.Initial; {
	case !l.Has("mesh.margin"):
	case scan != nil:
		near = voxel.Surround(scan, voxel.AlignImages(scan, labels), share, l.keys.Mesh.Margin)
	case len(bump.Center) == 3 && raw.Finite(bump.Center[0]+bump.Center[1]+bump.Center[2]):
		reach := bump.Radius * math.Pow(-math.Log(share), 1/bump.Sharpness)
		near = voxel.Surroundings{Points: [][3]float64{[3]float64(bump.Center)}, Margin: l.keys.Mesh.Margin + reach}
	}
	l.narrowed = near.Points != nil
	return near
}

// crop keeps the mesh within mesh.margin of the initial tumour. Later scans have no
// say, so that the mesh is the same whichever of them are fitted.
func (l loader) crop() {
	s := l.study
	if !l.Has("mesh.margin") {
		return
	}
	part := s.Domain.Crop(tumourNodes(s.Problem.Initial), l.keys.Mesh.Margin)
	if l.narrowed { // the box that was meshed is no file's numbering
		whole := grid.Whole(part.Mesh, part.Frame, part.TagSource)
		part.FileNodes, part.NumFileNodes = whole.FileNodes, whole.NumFileNodes
	}
	initial := make([]float64, len(part.Nodes))
	for node, was := range part.Nodes {
		initial[node] = s.Problem.Initial[was]
	}
	s.Domain, s.Cut, s.Problem.Initial, s.measures = part.Domain, part.Cut, initial, nil
}
