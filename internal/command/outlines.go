package command

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
)

// namedOutline is one of an experiment's.
type namedOutline struct {
	name     string
	position int
	level    float64 // at the MAP point
}

// depth returns its position among the outlines of a scan's voxels.
func (o namedOutline) depth() int {
	if o.name == study.ROI {
		return 0
	}
	return o.position
}

// outlinesOf lists them from the outermost inwards. It is nil unless scans show outlines.
func outlinesOf(lab *Lab) (all []namedOutline) {
	outlined, ok := lab.experiment.(experiment.Outlined)
	if !ok {
		return nil
	}
	levels := outlined.Levels(lab.exact.Likelihood().OwnAt(lab.belief.MAP))
	for i, name := range outlined.Outlines() {
		all = append(all, namedOutline{name, i, levels[i]})
	}
	return all
}

// outlinesIn lists those that a scan draws.
func outlinesIn(lab *Lab, scan study.Scan) []namedOutline {
	return slices.DeleteFunc(outlinesOf(lab), func(o namedOutline) bool { return scan.Outlines[o.name] == nil })
}

// probability returns each node's chance to lie in an outline on a day.
func (p projection) probability(day int, o namedOutline) []float64 {
	nodes := len(p.means[day])
	return p.probabilities[day][o.position*nodes:][:nodes]
}

// describeOutlines gives the volume of each.
func (p projection) describeOutlines(lab *Lab) []result.Outline {
	return each.Map(outlinesOf(lab), func(o namedOutline) result.Outline {
		return result.Outline{Name: o.name, Level: o.level, Volume: bands(lab, p.Draws, slices.Index(lab.definition.Quantities, study.Volume+"."+o.name))}
	})
}

// outlineFields gives the probability of each on every day.
func (p projection) outlineFields(lab *Lab) []result.OutlineField {
	return each.Map(outlinesOf(lab), func(o namedOutline) result.OutlineField {
		field := result.OutlineField{Name: o.name}
		for day := range p.probabilities {
			field.Probabilities = append(field.Probabilities, p.probability(day, o))
		}
		return field
	})
}

// fittedPicture sets a scan beside a state, and the outlines of that.
func fittedPicture(lab *Lab, state []float64, scan study.Scan) result.Scan {
	picture := pictureOf(lab, state, scan, func(o namedOutline) []float64 {
		// This passes a half where the state passes the level, also between the nodes.
		return each.Map(state, func(u float64) float64 { return min(max(0.5+u-o.level, 0), 1) })
	})
	picture.Fitted = true
	return picture
}

func (p projection) picture(lab *Lab, scan study.Scan) result.Scan {
	day := lab.position(scan.Day)
	return pictureOf(lab, p.means[day], scan, func(o namedOutline) []float64 { return p.probability(day, o) })
}

func pictureOf(lab *Lab, state []float64, scan study.Scan, modelled func(namedOutline) []float64) result.Scan {
	drawn := outlinesIn(lab, scan)
	return result.Scan{
		Day: scan.Day, Seen: scan.Values, Model: state,
		Outlines: each.Map(drawn, func(o namedOutline) []float64 { return scan.Outlines[o.name] }), ModelOutlines: each.Map(drawn, modelled),
	}
}

// volumeOf returns that of a scan's outermost outline, and the part of it on the mesh.
func volumeOf(scan study.Scan) (volume, onMesh float64) {
	for i, depth := range scan.Image.Depths {
		if outline.Within(depth, 0) {
			if volume += scan.Image.Measure; scan.Image.Covered[i] {
				onMesh += scan.Image.Measure
			}
		}
	}
	return volume, onMesh
}

// holdVolume sets the volume of a scan's outermost outline against those that scans of
// the draws would show. The band leaves out a share on each side.
func (p projection) holdVolume(lab *Lab, scan study.Scan, share float64) result.Check {
	day, outermost := lab.position(scan.Day), outlinesIn(lab, scan)[0]
	measures := lab.experiment.(experiment.Density).Volumes()
	volume, onMesh := volumeOf(scan)
	// A scan cannot show what grows in its cavity, and its voxels reach beyond the last nodes.
	hidden, scale := 0.0, 1.0
	if scan.Hidden != nil {
		hidden = floats.Dot(scan.Hidden, floats.MulTo(make([]float64, len(measures)), measures, p.probability(day, outermost)))
	}
	if nodal := floats.Dot(measures, scan.Outlines[outermost.name]); nodal > 0 {
		scale = cmp.Or(onMesh/nodal, 1)
	}
	shown := each.Map(p.Quantity(day, slices.Index(lab.definition.Quantities, experiment.ScanVolume)), func(v float64) float64 {
		return scale * math.Max(v-hidden, 0)
	})
	band := bandOf(shown, share)
	return result.Check{
		Agreement: result.Agreement{Day: scan.Day, Volume: &volume}, ExpectedVolume: &band, Inside: band.Low <= volume && volume <= band.High,
	}
}
