package voxel

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
)

// doubts returns the warnings about the mesh that was made.
func (m *mesher) doubts(domain *grid.Domain) []string {
	warnings := slices.Clone(m.image.Corrections)
	if m.offWhole > LabelTolerance {
		warnings = append(warnings, fmt.Sprintf("its values lie up to %.2g off whole numbers, and are rounded to labels%s", m.offWhole, grid.Corrected))
	}
	warnings = append(warnings, m.lostLabels(domain)...)
	if m.Near.Points == nil { // the box around a tumour cuts folds apart
		warnings = append(warnings, grid.Islands(domain.Mesh)...)
	}
	return warnings
}

func (m *mesher) lostLabels(domain *grid.Domain) (warnings []string) {
	const listed = 10
	voxels := map[int32]int{}
	for index := range m.tissue.all() {
		if tag, _ := m.Tag(m.image.At(offset(index, m.size))); tag != Background { // findTissue has seen every voxel
			voxels[tag]++
		}
	}
	for _, tag := range domain.Mesh.Tags {
		delete(voxels, tag)
	}
	for i, tag := range slices.Sorted(maps.Keys(voxels)) {
		if i == listed {
			return append(warnings, fmt.Sprintf("%d more labels have no cell", len(voxels)-listed))
		}
		warnings = append(warnings, fmt.Sprintf(
			"label %d, of %d voxels, is too thin to have a cell at this resolution; lower resolution if it matters", tag, voxels[tag]))
	}
	return warnings
}
