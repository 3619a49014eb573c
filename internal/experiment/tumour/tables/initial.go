package tables

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
)

// faintestStart is the least peak of an initial state that still shows a tumour.
const faintestStart = 1e-6

// rounding is how far a share may lie beyond 0 to 1, as in a state that a solver wrote.
const rounding = 1e-2

// origin is the scan of day 0. Its file is nil if the state is a bump.
type origin struct {
	source
	// site is an image that is above 0 where the tumour starts, or nil.
	site    *voxel.Image
	key     string // that names the file
	isVisit bool
}

// openInitial checks the state of day 0 and reads its file, since the mesh may be cropped around it.
func (l loader) openInitial() {
	hasVisit := len(l.Visits) > 0 && l.Visits[0].Day == 0
	table, keys := "initial", l.keys.Initial.scanKeys
	switch {
	case l.study.isUnknown:
		l.openUnknown(hasVisit)
		return
	case l.statesNothing() && hasVisit:
		table, keys, l.origin.isVisit = l.Visits[0].Table, l.keys.Visits[l.Visits[0].Index], true
	case l.statesNothing():
		l.FailAt(0, errors.New("[initial] needs center, radius and sharpness, or file, unless a visit is on day 0"))
	case hasVisit:
		l.Warnf(l.Visits[0].Table+".day", "is 0, so the visit is not used: [initial] gives the state of that day")
	}
	if l.origin.key = l.fileKey(table); l.origin.key == "" {
		l.Require("initial", "center", "radius", "sharpness")
		l.Positive("initial.radius", l.keys.Initial.Radius)
		l.Positive("initial.sharpness", l.keys.Initial.Sharpness)
		return
	}
	l.Forbid("initial", "cannot go with "+l.origin.key, "center", "radius", "sharpness")
	if l.checkScanKeys(table); l.Err == nil {
		l.origin.source = l.openScan(table, keys)
		l.origin.site = l.origin.image
	}
	if l.Err == nil && l.origin.isOutlines() {
		l.Failf(l.origin.key, "has outlines, which do not give the density of day 0; list it under [[visits]], and set unknown = true under [initial]")
	}
}

// statesNothing reports whether [initial] is absent, or says no more than that the state is known.
func (l loader) statesNothing() bool {
	return !l.Has("initial") || l.Has("initial.unknown") && l.fileKey("initial") == "" && !l.Has("initial.center")
}

// fileKey returns the first key of a table that names a scan's file, or "".
func (l loader) fileKey(table string) string {
	for _, key := range scanKeyNames {
		if l.Has(table + "." + key) {
			return table + "." + key
		}
	}
	return ""
}

func (l loader) loadInitial() {
	switch {
	case l.study.isUnknown:
		l.locateUnknown()
	case l.origin.file != nil:
		l.loadInitialFile()
	default:
		l.loadBump()
	}
}

func (l loader) loadInitialFile() {
	s, from := l.study, l.origin
	state, err := s.field(from.source, formats.Interpolate)
	if !l.Keep(err) {
		return
	}
	least, greatest := slices.Min(state), slices.Max(state)
	inRange := least >= -rounding && greatest <= s.fullest()+rounding
	switch implausible := s.checkRange(study.Scan{Values: state}, from.image != nil); {
	case implausible != nil:
		l.FailAt(l.Line(from.key), from.file.Blame(implausible))
	case !inRange && !from.isVisit:
		l.Failf(from.key, "%s has values from %g to %g, but the state is a fraction from 0 to 1", from.file.Path, least, greatest)
	case greatest < faintestStart:
		l.Failf(from.key, "%s is zero all over the mesh, so no tumour would grow", from.file.Path)
	case !inRange:
		l.Warnf(from.key, "%s has values from %.3g to %.3g, and is clipped to serve as the initial state; "+
			"its noise will grow as tumour does, so set it to 0 outside the tumour", from.file.Path, least, greatest)
		for node, u := range state {
			state[node] = min(max(u, 0), s.fullest())
		}
	}
	s.Problem.Initial = state
}

// loadBump sets the state exp(−(|x − center| / radius)^sharpness).
func (l loader) loadBump() {
	bump, m := l.keys.Initial, l.study.Domain.Mesh
	if len(bump.Center) != m.Dim || !raw.Finite(floats.Sum(bump.Center)) {
		l.Failf("initial.center", "is %g, but must be %d finite coordinates, since the mesh is %dD", bump.Center, m.Dim, m.Dim)
		return
	}
	state := make([]float64, m.NumNodes())
	for node := range state {
		state[node] = math.Exp(-math.Pow(floats.Distance(m.Point(node), bump.Center, 2)/bump.Radius, bump.Sharpness))
	}
	lower, upper := m.Bounds()
	const advice = "the mesh reaches from %.6g to %.6g; move the centre, raise the radius or refine the mesh"
	switch peak := slices.Max(state); {
	case peak < faintestStart:
		l.Failf("initial.center", "is %g, where a bump of radius %g reaches no node: "+advice, bump.Center, bump.Radius, lower, upper)
	case peak < 0.5:
		l.Warnf("initial.center", "is %g, where the bump reaches only %.2g at a node: "+advice, bump.Center, peak, lower, upper)
	}
	l.study.Problem.Initial = state
}

// loadBaseline keeps the scan of day 0, on the mesh as it is after cropping.
func (l loader) loadBaseline() {
	if s, from := l.study, l.origin; from.file != nil && !s.isUnknown {
		s.Baseline, s.maps[0] = &study.Scan{File: from.file.Path, Values: s.Problem.Initial}, from.adc
		s.Baseline.Image, l.Err = s.newImage(from.source, s.Problem.Initial)
	}
}
