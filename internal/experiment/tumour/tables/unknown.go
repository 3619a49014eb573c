package tables

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

// openUnknown reads the visit of day 0, around which the mesh may be cropped. If that
// shows nothing, the first that does tells where the tumour is.
func (l loader) openUnknown(hasVisit bool) {
	l.Forbid("initial", "cannot go with initial.unknown, which takes the visit of day 0", append([]string{"center", "radius", "sharpness"}, scanKeyNames...)...)
	if !hasVisit {
		l.Failf("initial.unknown", "needs a visit on day 0, which shows where the tumour is")
	}
	for _, v := range l.Visits {
		if l.Err != nil {
			return
		}
		from := l.openScan(v.Table, l.keys.Visits[v.Index])
		if v.Day == 0 {
			l.origin.source, l.origin.isVisit = from, true
		}
		if l.origin.key, l.origin.site = l.fileKey(v.Table), from.site(); from.sketch == nil || slices.Contains(l.origin.site.Data, 1) {
			return
		}
	}
	l.Failf("initial.unknown", "needs a visit that shows a tumour or its cavity, and all outlines are empty")
}

// site returns an image that is above 0 in a scan's tumour and its cavity, or nil if the scan is no image.
func (from source) site() *voxel.Image {
	if from.sketch != nil {
		return from.sketch.affected()
	}
	return from.image
}

// locateUnknown sets a state that serves only to crop the mesh.
func (l loader) locateUnknown() {
	s := l.study
	if l.origin.sketch == nil {
		l.loadInitialFile()
		return
	}
	if s.Problem.Initial = s.average(l.origin.site, 1); slices.Max(s.Problem.Initial) == 0 {
		l.Failf(l.origin.key, "shows no tumour within the mesh; register it to the mesh, in the same units")
	}
}

// loadSeed makes the first state unknown, within the first outline that there is.
func (l loader) loadSeed() {
	s := l.study
	if !s.isUnknown {
		return
	}
	first := s.Visits[0]
	site, start := slices.Clone(s.Problem.Initial), slices.Clone(first.Values)
	for node, u := range start {
		start[node] = min(max(u, 0), s.fullest())
	}
	if slices.Max(start) > 0 {
		// A sharp edge rings on a coarse mesh, and clipping that must add no cells.
		if seen := floats.Dot(s.nodeMeasures(), first.Values); seen > 0 {
			floats.Scale(min(seen/floats.Dot(s.nodeMeasures(), start), 1), start)
		}
		s.Problem.Initial = start
	} else {
		floats.Scale(ROILevel, s.Problem.Initial)
	}
	inside, level := s.extent(first)
	if first.Outlines != nil {
		inside = site
	}
	s.Baseline, s.Problem.Seed = &first, fem.NewSeed(inside, level, first.HasDensity() && slices.Max(start) > 0)
	if seed := s.Problem.Seed; seed.IsMeasured {
		seed.LogitEdge = s.Problem.MeasuredEdge()
	}
}
