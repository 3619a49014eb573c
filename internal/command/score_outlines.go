package command

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/overlap"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
)

// compareOutlines takes a guess at some of a scan's outlines, the outermost first. Its error
// is that of their masks, taken together.
func compareOutlines(c canvas, scan study.Scan, drawn []namedOutline, guess func(namedOutline) overlap.Region) result.Agreement {
	a := result.Agreement{Day: scan.Day}
	var wrong, seen float64
	for _, o := range drawn {
		truth, guessed := c.drawn(scan, o), guess(o)
		score := result.OutlineScore{Name: o.name, Volume: c.image.Measure * float64(truth.Count()), Dice: overlap.Dice(guessed, truth)}
		if distance, ok := c.Hausdorff95(guessed, truth); ok {
			score.Hausdorff95 = &distance
		}
		a.Outlines = append(a.Outlines, score)
		wrong, seen = wrong+float64(truth.Count()+guessed.Count()-2*overlap.Shared(guessed, truth)), seen+float64(truth.Count())
	}
	if wrong > 0 {
		a.Error = math.Sqrt(wrong / firstPositive(seen, wrong))
	}
	outermost := a.Outlines[0]
	a.Dice, a.Hausdorff95, a.Volume = &outermost.Dice, outermost.Hausdorff95, &outermost.Volume
	return a
}

// withDensity adds what is known of a density's agreement, if the scan has one, to that of its outlines.
func withDensity(outlines result.Agreement, lab *Lab, state []float64, scan study.Scan) result.Agreement {
	if scan.HasDensity() {
		density := agreement(lab, state, scan)
		outlines.Error, outlines.Size = density.Error, density.Size
	}
	return outlines
}

// fittedAgreement compares the MAP point's state with a scan.
func fittedAgreement(lab *Lab, state []float64, scan study.Scan) result.Agreement {
	if scan.Outlines == nil {
		return agreement(lab, state, scan)
	}
	c := newCanvas(scan.Image)
	outlines := compareOutlines(c, scan, outlinesIn(lab, scan), func(o namedOutline) overlap.Region { return c.above(state, o.level) })
	return withDensity(outlines, lab, state, scan)
}

// scoreOutlines checks a forecast on a scan that was not fitted. The forecast's outline
// holds the places that are more likely within it than not.
func (p projection) scoreOutlines(lab *Lab, scan study.Scan) result.Check {
	day, drawn, c := lab.position(scan.Day), outlinesIn(lab, scan), newCanvas(scan.Image)
	checked := p.holdVolume(lab, scan, tail)
	if scan.HasDensity() {
		band := checked.ExpectedVolume
		checked = score(lab, p.Draws, p.means, scan)
		checked.ExpectedVolume = band
	}
	outlines := compareOutlines(c, scan, drawn, func(o namedOutline) overlap.Region { return c.above(p.probability(day, o), 0.5) })
	checked.Agreement, checked.Core = withDensity(outlines, lab, p.means[day], scan), p.capture(lab, c, scan, drawn[len(drawn)-1])

	last := func(o namedOutline) (study.Scan, bool) {
		return lab.lastFittedWith(func(scan study.Scan) bool { return scan.Outlines[o.name] != nil })
	}
	if slices.ContainsFunc(drawn, func(o namedOutline) bool { _, ok := last(o); return !ok }) {
		return checked
	}
	stale := compareOutlines(c, scan, drawn, func(o namedOutline) overlap.Region { earlier, _ := last(o); return c.drawn(earlier, o) })
	for i, score := range stale.Outlines {
		checked.Outlines[i].UnchangedDice, checked.Outlines[i].UnchangedHausdorff95 = &score.Dice, score.Hausdorff95
	}
	earlier, _ := last(drawn[0])
	volume, _ := volumeOf(earlier)
	if checked.UnchangedDice, checked.UnchangedVolume = stale.Dice, &volume; !scan.HasDensity() {
		checked.UnchangedError = &stale.Error
	}
	return checked
}

func (s *schedule) lastFittedWith(test func(study.Scan) bool) (study.Scan, bool) {
	for _, scan := range slices.Backward(s.fitted) {
		if test(scan) {
			return scan, true
		}
	}
	return study.Scan{}, false
}

// capture sets two regions of the core's expected volume against the core that a scan shows.
// It is nil if that is empty, or none is expected.
func (p projection) capture(lab *Lab, c canvas, scan study.Scan, core namedOutline) *result.Capture {
	target, tissue, around := c.drawn(scan, core), c.tissue(), lastOutline(lab, c)
	chances, count := each.At(c.image.Sample(p.probability(lab.position(scan.Day), core)), c.voxels), 0.0
	for i, chance := range chances {
		if tissue[i] {
			count += chance
		}
	}
	if target.Count() == 0 || count == 0 || around == nil {
		return nil
	}
	floats.Scale(-1, chances)
	captured := &result.Capture{Volume: count * c.image.Measure}
	captured.Probable, _ = overlap.Captured(target, tissue, chances, count)
	captured.Uniform, captured.Margin = overlap.Captured(target, tissue, c.Margins(around), count)
	return captured
}

// lastOutline returns what a clinic would lay a margin around: the innermost outline of the
// last fitted scan, with what surgery has removed. If that is empty, it looks further out, and then back.
func lastOutline(lab *Lab, c canvas) overlap.Region {
	for _, scan := range slices.Backward(lab.fitted) {
		for _, o := range slices.Backward(outlinesIn(lab, scan)) {
			shares := slices.Clone(scan.Outlines[o.name])
			if scan.Cavity != nil {
				floats.Add(shares, scan.Cavity)
			}
			values := c.image.Sample(shares)
			if region := c.where(func(voxel int) bool { return values[voxel] > 0.5 }); region.Count() > 0 {
				return region
			}
		}
	}
	return nil
}
