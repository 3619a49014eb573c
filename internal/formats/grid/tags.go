package grid

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

const entities = "gmsh:geometrical"

// usualTagArrays are the names that meshers give to region tags, likeliest first.
var usualTagArrays = []string{
	"gmsh:physical", "region", "regions", "tag", "tags", "cell_tags", "subdomains", "label", "labels",
	"material", "materialids", "mat_id", "medit:ref", "cellentityids", "attribute", entities,
}

// HasTagName reports whether the array has one of the usual names of region tags.
func (a *Array) HasTagName() bool { return slices.Contains(usualTagArrays, strings.ToLower(a.Name)) }

// candidate is a cell array of whole numbers.
type candidate struct {
	Array
	tags []int32 // on the simplices
}

// rank is lowest for the likeliest.
func (c *candidate) rank() int {
	if i := slices.Index(usualTagArrays, strings.ToLower(c.Name)); i >= 0 {
		return i
	} else if c.Overlooked {
		return len(usualTagArrays) + 1
	}
	return len(usualTagArrays)
}

func (c *candidate) distinct() int { return len(slices.Compact(slices.Sorted(slices.Values(c.tags)))) }

// isBookkeeping also knows an array that numbers the cells by its values.
func (c *candidate) isBookkeeping() bool {
	const few = 8 // cells, which might each be a region
	return !c.HasTagName() && (c.IsBookkeeping() || len(c.tags) > few && c.distinct() == len(c.tags))
}

// Tags rounds values that lie within a tolerance of whole numbers, and reports
// whether any has moved. It returns nil if they are not labels.
func Tags(values []float64, tolerance float64) (tags []int32, moved bool) {
	off, ok := raw.OffWhole(len(values), func(i int) float64 { return values[i] }, tolerance)
	for _, value := range values {
		if !ok || !raw.IsInt32(math.Round(value)) {
			return nil, false
		}
		tags = append(tags, int32(math.Round(value)))
	}
	return tags, off > 0
}

// candidates is lenient with an array that is named, or has a usual name.
func (g *Grid) candidates(name string) (candidates []candidate) {
	values := make([]float64, len(g.positions))
	for _, array := range firstSteps(Scalars(g.CellData, g.numCells)) {
		for cell, position := range g.positions {
			if values[cell] = array.Values[position]; values[cell] == math.MaxUint64 { // DOLFIN's mark for "unset"
				values[cell], array.Overlooked = 0, true
			}
		}
		tolerance := 1e-5
		if array.HasTagName() || array.Name == name {
			tolerance = raw.NearlyWhole
		}
		tags, moved := Tags(values, tolerance)
		if array.Overlooked = array.Overlooked || moved; tags != nil {
			candidates = append(candidates, candidate{array, tags})
		} else if array.HasTagName() && name == "" {
			g.Warn("the cell array %q holds no region tags, since its values are not all whole numbers", array.Name)
		}
	}
	return candidates
}

func namesOf(candidates []candidate) (names []string) {
	for _, c := range candidates {
		names = append(names, c.Name)
	}
	return names
}

func (g *Grid) assignTags(d *Domain, name string) error {
	candidates := g.candidates(name)
	var chosen *candidate
	if i := slices.Index(namesOf(candidates), name); name == "" {
		chosen = g.likeliest(candidates)
	} else if i >= 0 {
		chosen = &candidates[i]
	} else {
		return fmt.Errorf("it has no cell array %q of whole numbers; it has %q", name, namesOf(candidates))
	}
	if chosen != nil {
		d.Mesh.Tags, d.TagSource, d.RegionNames = chosen.tags, chosen.Name, chosen.Names
		return nil
	}
	d.Mesh.Tags = slices.Repeat([]int32{1}, len(g.positions))
	for _, array := range g.PointData {
		if array.HasTagName() && array.Name != "medit:ref" {
			g.Warn("the array %q is on the nodes, and only one on the cells can hold the regions", array.Name)
		}
	}
	return nil
}

func (g *Grid) likeliest(all []candidate) *candidate {
	candidates := slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return c.isBookkeeping() })
	// Converters fill an array with zeros where they have no tags for it.
	if slices.ContainsFunc(candidates, func(c candidate) bool { return c.Name != entities && c.distinct() > 1 }) {
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return slices.Min(c.tags) == 0 && slices.Max(c.tags) == 0 })
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return a.rank() - b.rank() })
	switch {
	case len(candidates) == 0:
		return nil
	case len(candidates) > 1 && !candidates[0].HasTagName() && candidates[0].rank() == candidates[1].rank():
		g.Warn("any of the cell arrays %q could hold the regions, so none is used; choose with tag_array under [mesh]", namesOf(candidates))
		return nil
	}
	best := &candidates[0]
	displaces := func(c candidate) bool { return !strings.EqualFold(c.Name, best.Name) && c.rank() <= best.rank() }
	if best.Overlooked || slices.ContainsFunc(all, displaces) {
		g.Warn("the regions are taken from the cell array %q%s; tag_array under [mesh] confirms it", best.Name, Corrected)
	}
	return best
}
