package grid

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

// usualTagArrays are the names that meshers give to region tags, likeliest first.
var usualTagArrays = []string{
	"gmsh:physical", "region", "regions", "tag", "tags", "cell_tags", "subdomains", "label", "labels",
	"material", "materialids", "mat_id", "medit:ref", "cellentityids", "attribute", "gmsh:geometrical",
}

// tags returns an array's values on the simplices, or nil unless they are whole numbers.
func (g *Grid) tags(array Array) []int32 {
	tags := make([]int32, len(g.positions))
	for cell, position := range g.positions {
		if !raw.IsInt32(array.Values[position]) {
			return nil
		}
		tags[cell] = int32(array.Values[position])
	}
	return tags
}

func (g *Grid) assignTags(d *Domain, name string) error {
	arrays := slices.DeleteFunc(Scalars(g.CellData, g.numCells), func(a Array) bool { return g.tags(a) == nil })
	names := Names(arrays)
	chosen := likeliest(names)
	if name != "" {
		if chosen = slices.Index(names, name); chosen < 0 {
			return fmt.Errorf("it has no cell array %q of whole numbers; it has %q", name, names)
		}
	}
	if chosen >= 0 {
		d.Mesh.Tags, d.TagSource = g.tags(arrays[chosen]), names[chosen]
		return nil
	}
	if len(names) > 1 {
		g.Warnings = append(g.Warnings, fmt.Sprintf(
			"any of the cell arrays %q could hold the regions, so none is used; choose with tag_array under [mesh]", names))
	}
	d.Mesh.Tags = slices.Repeat([]int32{1}, len(g.positions))
	return nil
}

func likeliest(names []string) int {
	for _, usual := range usualTagArrays {
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, usual) }); i >= 0 {
			return i
		}
	}
	if len(names) == 1 {
		return 0
	}
	return -1
}
