package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

// maxLog bounds a logarithm, so that its exponential stays an ordinary number.
const maxLog = 50

// regionNames returns the regions in the order of the file.
func (l loader) regionNames() []string { return inOrder(l.document, "regions", l.Regions) }

func (l loader) checkRegions() {
	if len(l.Regions) == 0 {
		l.failAt(l.lines["regions"], errors.New("the study needs a [regions.NAME] table for each region of the mesh"))
	}
	owners := map[int32]string{}
	for _, name := range l.regionNames() {
		region, table := l.Regions[name], "regions."+name
		if l.study.Simulator != nil {
			l.checkFieldRegion(name)
		} else {
			l.checkTumourRegion(table, region)
		}
		l.positive(table+".correlation_length", region.CorrelationLength)
		if owner, taken := owners[region.Tag]; taken {
			l.failf(table+".tag", "is %d, which region %q has too", region.Tag, owner)
		}
		owners[region.Tag] = name
		if ordered := len(region.Range) == 2 && region.Range[0] < region.Range[1]; l.has(table+".range") && !ordered {
			l.failf(table+".range", "is %g, but must be [low, high] with low below high", region.Range)
		}
		if !l.isSplit() && l.study.Simulator == nil {
			l.checkGrowth(table, region)
		}
	}
}

func (l loader) checkTumourRegion(table string, region regionTable) {
	l.require(table, "tag", "log_diffusion", "log_growth_mean", "log_growth_variance", "correlation_length")
	l.scalar(table+".log_diffusion", region.LogDiffusion, region.LogDiffusionVariance)
	l.needSplit(table + ".log_diffusion_variance")
	within(l.document, table+".log_growth_mean", region.LogGrowthMean, -maxLog, maxLog)
	l.positive(table+".log_growth_variance", region.LogGrowthVariance)
}

// checkGrowth checks the factor step · eᵐ by which the iteration of a backward Euler step contracts.
func (l loader) checkGrowth(table string, region regionTable) {
	name := table + ".log_growth_mean"
	rate := math.Exp(region.LogGrowthMean)
	highRate := rate * math.Exp(4*math.Sqrt(region.LogGrowthVariance))
	switch {
	case l.Time.Step*rate >= 1:
		l.failf(name, "is %g, too fast for time.step = %g: step · exp(log_growth_mean) is %.3g and must be below 1; "+
			"lower time.step to under %.3g", region.LogGrowthMean, l.Time.Step, l.Time.Step*rate, 1/highRate)
	case l.Time.Step*highRate >= 1 && l.err == nil:
		l.warnf(name, "plus four standard deviations is too fast for time.step = %g, so some samples may not converge; "+
			"lower time.step to under %.3g", l.Time.Step, 1/highRate)
	}
}

// loadRegions matches the study's regions with the mesh's tags.
func (l loader) loadRegions() {
	s, names := l.study, l.regionNames()
	tags := s.domain.Mesh.Tags
	if s.domain.TagSource == "" {
		if len(names) > 1 {
			l.failf("mesh.file", "has no region tags, but the study has %d regions; "+
				"if the tags are in another file, name it with labels under [mesh]", len(names))
		}
		for cell := range tags {
			tags[cell] = l.Regions[names[0]].Tag
		}
	}
	cells := map[int32]int{}
	for _, tag := range tags {
		cells[tag]++
	}
	s.RegionNames = map[int32]string{}
	s.domain.RegionNames = s.RegionNames
	var unused []string
	for _, name := range names {
		r := l.Regions[name]
		if cells[r.Tag] == 0 {
			unused = append(unused, name)
			continue
		}
		s.RegionNames[r.Tag] = name
		s.Problem.Regions = append(s.Problem.Regions, fem.Region{
			Tag: r.Tag, LogDiffusion: r.LogDiffusion, LogDiffusionVariance: r.LogDiffusionVariance, LogGrowthMean: r.LogGrowthMean,
			LogGrowthVariance: r.LogGrowthVariance, CorrelationLength: r.CorrelationLength,
		})
	}
	slices.SortFunc(s.Problem.Regions, func(a, b fem.Region) int { return cmp.Compare(a.Tag, b.Tag) })
	present := slices.Sorted(maps.Keys(cells))
	for _, tag := range present {
		if _, ok := s.RegionNames[tag]; !ok {
			l.failAt(l.lines["mesh"], fmt.Errorf("the mesh's region with tag %d (%d cells) has no parameters; "+
				"add a [regions.NAME] table with tag = %d (the mesh has the tags %v)", tag, cells[tag], tag, present))
			return
		}
	}
	if len(s.Cut) > 0 {
		return // a region may well lie beyond the margin
	}
	for _, name := range unused {
		l.warnf("regions."+name+".tag", "is %d, which no cell of the mesh has, so the region is ignored", l.Regions[name].Tag)
	}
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
func (l loader) voxelTagger() func(float64) (int32, error) {
	var regions []regionTable
	for _, name := range l.regionNames() {
		regions = append(regions, l.Regions[name])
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
