package gmsh

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
)

// recordRegions gives each cell one physical group. Of several it takes the
// smallest, since the larger is usually "the whole domain".
func (p *parser) recordRegions() {
	sizes, entities := map[int]int{}, map[int]bool{}
	for _, e := range p.elements {
		if e.entity.dim == p.grid.Dim() {
			entities[e.entity.tag] = true
			for _, group := range e.groups {
				sizes[group]++
			}
		}
	}
	physical, geometrical := make([]float64, len(p.elements)), make([]float64, len(p.elements))
	overlap := false
	for i, e := range p.elements {
		geometrical[i] = float64(e.entity.tag)
		if e.entity.dim == p.grid.Dim() && len(e.groups) > 0 {
			physical[i] = float64(slices.MinFunc(e.groups, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) }))
			overlap = overlap || len(e.groups) > 1
		}
	}
	if overlap {
		p.grid.Warn("some cells are in several physical groups; each takes its smallest group as its region")
	}
	names := map[int32]string{}
	for group, name := range p.names {
		if group.dim == p.grid.Dim() {
			names[int32(group.tag)] = name
		}
	}
	if len(sizes) > 0 {
		p.grid.CellData = append(p.grid.CellData, grid.Array{Name: "gmsh:physical", Values: physical, Names: names})
	} else if len(names) > 0 {
		p.grid.Warn("it names the physical groups %q, but no cell is in one, so the names are not used and any tags are not theirs; "+
			"MSH 2.2 loses the groups under Mesh.SaveAll, so save it without that, or as 4.1", slices.Sorted(maps.Values(names)))
	}
	if len(entities) > 1 { // a lone entity says nothing about regions
		p.grid.CellData = append(p.grid.CellData, grid.Array{Name: "gmsh:geometrical", Values: geometrical})
	}
}
