package tables

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// draw gives a scan its outlines. If it has nothing else, its values become a picture of them.
func (s *Study) draw(scan *study.Scan, from source) error {
	depths, on, err := s.lay(from.sketch, from.file)
	if err != nil {
		return err
	}
	inside := func(position int) []float64 {
		return on.share(depths, func(depth uint8) bool { return outline.Within(depth, position) })
	}
	scan.Hidden = unlessZero(on.share(depths, func(depth uint8) bool { return !outline.IsMeasured(depth) }))
	scan.Cavity = unlessZero(on.share(depths, func(depth uint8) bool { return depth == outline.InCavity }))
	if scan.Image == nil {
		scan.Image = &study.Image{Raster: on.Raster, Grid: depths.WithValues(nil)}
	}
	scan.Image.Depths = make([]uint8, len(on.Covered))
	for i := range on.Covered {
		scan.Image.Depths[i] = depths.Data[on.Position(i)]
	}
	if from.image != nil {
		scan.Outlines = map[string][]float64{study.ROI: inside(0)}
		return nil
	}
	scan.Outlines = map[string][]float64{}
	for i, o := range s.Outlines {
		if from.sketch.drawn[i] {
			scan.Outlines[o.Name] = inside(i)
		}
	}
	s.picture(scan)
	if size, outside := scan.Image.Size(); size > 0 && outside == size {
		return from.file.Blame(errOffMesh)
	}
	from.file.Alert(s.describeOutside(scan.Image)...)
	return nil
}

func unlessZero(shares []float64) []float64 {
	if slices.Max(shares) == 0 {
		return nil
	}
	return shares
}

// picture fills each of a scan's outlines with its level.
func (s *Study) picture(scan *study.Scan) {
	scan.Values, scan.Image.Values = make([]float64, s.Domain.Mesh.NumNodes()), make([]float64, len(scan.Image.Depths))
	level := 0.0
	for _, o := range s.Outlines {
		if inside := scan.Outlines[o.Name]; inside != nil {
			floats.AddScaled(scan.Values, o.Level-level, inside)
			level = o.Level
		}
	}
	for i, depth := range scan.Image.Depths {
		if outline.Within(depth, 0) {
			scan.Image.Values[i] = s.Outlines[depth-1].Level
		}
	}
}

// plainLevel outlines a density that comes with no outline.
const plainLevel = 0.1

// extent returns the shares within a scan's outermost outline, and the level of that.
func (s *Study) extent(scan study.Scan) (inside []float64, level float64) {
	for _, o := range append(slices.Clone(s.Outlines), Outline{study.ROI, ROILevel}) {
		if inside := scan.Outlines[o.Name]; inside != nil {
			return slices.Clone(inside), o.Level
		}
	}
	inside = make([]float64, len(scan.Values))
	for node, u := range scan.Values {
		if u > plainLevel {
			inside[node] = 1
		}
	}
	return inside, plainLevel
}

// checkRegistration warns of visits that plainly lie apart. A tumour grows and shrinks
// in place, so the smaller of two outlines lies mostly within the larger, or in a cavity.
func (s *Study) checkRegistration() {
	const least = 0.5
	shown := slices.DeleteFunc(slices.Clone(s.Visits), func(scan study.Scan) bool {
		inside, _ := s.extent(scan)
		return scan.Outlines == nil || slices.Max(inside) == 0
	})
	for i := 1; i < len(shown); i++ {
		if shared := s.overlap(shown[i-1], shown[i]); shared < least {
			s.Warnings.Addf("%s: only %.0f%% of the smaller tumour lies within the larger, here and in %s, the visit before; "+
				"check that the two are registered to one another", shown[i].File, 100*shared, shown[i-1].File)
		}
	}
}

// overlap returns the share of the smaller of two outlines that the other scan does not rule out.
func (s *Study) overlap(a, b study.Scan) float64 {
	measures, hidden := s.nodeMeasures(), b.Hidden
	smaller, _ := s.extent(a)
	larger, _ := s.extent(b)
	if floats.Dot(measures, smaller) > floats.Dot(measures, larger) {
		smaller, larger, hidden = larger, smaller, a.Hidden
	}
	if hidden != nil {
		floats.Add(larger, hidden)
	}
	shared := 0.0
	for node, measure := range measures {
		shared += measure * min(smaller[node], larger[node])
	}
	return shared / floats.Dot(measures, smaller)
}

// checkCavities warns of a cavity that appears with no surgery before it.
func (l loader) checkCavities() {
	s := l.study
	i := slices.IndexFunc(s.Visits, func(scan study.Scan) bool { return scan.Cavity != nil })
	if i > 0 && !slices.ContainsFunc(s.Problem.Surgeries, func(surgery fem.Surgery) bool { return surgery.Day <= s.Visits[i].Day }) {
		s.Warnings.Addf("%s shows a cavity, but no surgery comes before it, so the model removes nothing; add a [[surgery]] table", s.Visits[i].File)
	}
}
