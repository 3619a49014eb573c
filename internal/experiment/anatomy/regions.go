package anatomy

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// regionNames returns the regions in the order of the file.
func (l *Loader) regionNames() []string { return study.InOrder(l.Document, "regions", l.keys.Regions) }

// CheckRegions checks what needs no mesh, after the keys that a kind adds to each region.
func (l *Loader) CheckRegions(own func(name string)) {
	if len(l.keys.Regions) == 0 {
		l.FailAt(l.Line("regions"), errors.New("the study needs a [regions.NAME] table for each region of the mesh"))
	}
	owners := map[int32]string{}
	for _, name := range l.regionNames() {
		region, table := l.keys.Regions[name], "regions."+name
		own(name)
		l.Positive(table+".correlation_length", region.CorrelationLength)
		if owner, taken := owners[region.Tag]; taken {
			l.Failf(table+".tag", "is %d, which region %q has too", region.Tag, owner)
		}
		owners[region.Tag] = name
		if ordered := len(region.Range) == 2 && region.Range[0] < region.Range[1]; l.Has(table+".range") && !ordered {
			l.Failf(table+".range", "is %g, but must be [low, high] with low below high", region.Range)
		}
	}
}

// LoadRegions matches the study's regions with the mesh's tags. It returns those that
// have cells, by ascending tag, each with the values that the kind gives it.
func (l *Loader) LoadRegions(own func(name string) fem.Region) (regions []fem.Region) {
	s, names := l.Study, l.regionNames()
	tags := s.Domain.Mesh.Tags
	if s.Domain.TagSource == "" {
		if len(names) > 1 {
			l.Failf("mesh.file", "has no region tags, but the study has %d regions; "+
				"if the tags are in another file, name it with labels under [mesh]", len(names))
		}
		for cell := range tags {
			tags[cell] = l.keys.Regions[names[0]].Tag
		}
	}
	cells := map[int32]int{}
	for _, tag := range tags {
		cells[tag]++
	}
	s.RegionNames = map[int32]string{}
	s.Domain.RegionNames = s.RegionNames
	var unused []string
	for _, name := range names {
		r := l.keys.Regions[name]
		if cells[r.Tag] == 0 {
			unused = append(unused, name)
			continue
		}
		s.RegionNames[r.Tag] = name
		region := own(name)
		region.Tag, region.CorrelationLength = r.Tag, r.CorrelationLength
		regions = append(regions, region)
	}
	slices.SortFunc(regions, func(a, b fem.Region) int { return cmp.Compare(a.Tag, b.Tag) })
	present := slices.Sorted(maps.Keys(cells))
	for _, tag := range present {
		if _, ok := s.RegionNames[tag]; !ok {
			l.FailAt(l.Line("mesh"), fmt.Errorf("the mesh's region with tag %d (%d cells) has no parameters; "+
				"add a [regions.NAME] table with tag = %d (the mesh has the tags %v)", tag, cells[tag], tag, present))
			return nil
		}
	}
	if len(s.Cut) > 0 {
		return regions // a region may well lie beyond the margin
	}
	for _, name := range unused {
		l.Warnf("regions."+name+".tag", "is %d, which no cell of the mesh has, so the region is ignored", l.keys.Regions[name].Tag)
	}
	return regions
}

// claims reports whether a region of an image takes the voxels with a value.
func (r *regionTable) claims(value float64) bool {
	inRange := r.Range != nil && value >= r.Range[0] && value < r.Range[1]
	label := math.Round(value)
	if inRange || math.Abs(value-label) > voxel.LabelTolerance || math.Abs(label) > math.MaxInt32 || math.IsNaN(value) {
		return inRange
	}
	if r.Range == nil && r.Values == nil {
		return int32(label) == r.Tag
	}
	return slices.Contains(r.Values, int32(label))
}

// voxelTagger returns the rule that gives an image's voxels to regions, or nil
// if no region chooses its voxels, and every label is meshed.
func (l *Loader) voxelTagger() func(float64) (int32, error) {
	var regions []regionTable
	for _, name := range l.regionNames() {
		regions = append(regions, l.keys.Regions[name])
	}
	if !slices.ContainsFunc(regions, func(r regionTable) bool { return r.Values != nil || r.Range != nil }) {
		return nil
	}
	return func(value float64) (int32, error) {
		tag := int32(voxel.Background)
		for i := range regions {
			if !regions[i].claims(value) {
				continue
			}
			if tag != voxel.Background {
				return 0, fmt.Errorf("the regions with tags %d and %d both take the value %g", tag, regions[i].Tag, value)
			}
			tag = regions[i].Tag
		}
		return tag, nil
	}
}
