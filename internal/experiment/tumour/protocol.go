package tumour

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// levelVariance is that of the logit of an outline's level. It puts 0.2 from 0.12 to
	// 0.31, and 0.6 from 0.45 to 0.73, at two deviations. Where densities are measured too, they
	// tell the levels, and an outline may be drawn anywhere.
	levelVariance, wideVariance = 0.09, 1.5
	// usualError is s for a millimetre, on the front of a usual glioma. A wider prior lets
	// a rough growth rate draw the outlines' errors, with s near 0.
	usualError, logErrorVariance = 0.4, 0.09
	// patchShare of the growth rate's correlation length is the default width of a patch.
	patchShare = 0.4
)

// protocolOf returns how the study's subject is scanned on some days, or nil if its
// scans are plain densities or readings. A day without a visit is like the last visit.
func protocolOf(from *tables.Study, days []float64) *imaging.Protocol {
	hasOutlines := slices.ContainsFunc(from.Visits, func(s study.Scan) bool { return s.Outlines != nil })
	if len(from.Visits) == 0 || from.Sensors != nil || !hasOutlines && from.Problem.Seed == nil {
		return nil
	}
	shortest := slices.Min(each.Map(from.Problem.Regions, func(r fem.Region) float64 { return r.CorrelationLength }))
	p := &imaging.Protocol{LogError: fem.Scalar{Mean: math.Log(usualError), Variance: logErrorVariance}, Patch: cmp.Or(from.Patch, patchShare*shortest)}
	add := func(name string, level, variance float64) {
		p.Outlines = append(p.Outlines, imaging.Outline{Name: name, LogitLevel: fem.Scalar{Mean: math.Log(level / (1 - level)), Variance: variance}})
	}
	variance := levelVariance
	if slices.ContainsFunc(from.Visits, study.Scan.HasDensity) {
		variance = wideVariance
	}
	for _, o := range from.Outlines {
		add(o.Name, o.Level, variance)
	}
	if slices.ContainsFunc(from.Visits, func(s study.Scan) bool { return s.Outlines[study.ROI] != nil }) {
		add(study.ROI, tables.ROILevel, wideVariance)
	}
	for _, day := range days {
		visit := slices.IndexFunc(from.Visits, func(s study.Scan) bool { return study.SameDay(s.Day, day) })
		if visit < 0 {
			visit = len(from.Visits) - 1
		}
		kind := kindOf(from.Visits[visit], p.Outlines)
		kind.IsFirst = day == 0
		p.Days = append(p.Days, kind)
	}
	return p
}

// seedFor returns the first state for a fit of some scans. A single density is all that tells
// of the front's width, so the model must then grow the whole of it.
func seedFor(seed *fem.Seed, fitted int) *fem.Seed {
	if seed == nil || fitted != 1 {
		return seed
	}
	grown := fem.NewSeed(seed.Inside, 0.5, false)
	grown.LogitEdge = fem.Scalar{Mean: seed.LogitEdge.Mean, Variance: max(seed.LogitEdge.Variance, 1)}
	return grown
}

func kindOf(scan study.Scan, outlines []imaging.Outline) (k imaging.Kind) {
	for i, o := range outlines {
		if scan.Outlines[o.Name] != nil {
			k.Outlines = append(k.Outlines, i)
		}
	}
	if scan.Outlines == nil {
		k.Density = imaging.Everywhere
	} else if scan.HasDensity() {
		k.Density = imaging.Inside
	}
	return k
}

// hasOutlines reports whether any scan shows one.
func (s subject) hasOutlines() bool { return s.protocol != nil && len(s.protocol.Outlines) > 0 }

// quantities names those of Quantities, and of an outlined tumour's Depict.
func (s subject) quantities() []string {
	names := []string{study.Size, study.Volume}
	if s.hasOutlines() {
		names = append(names, experiment.ScanSize, experiment.ScanVolume)
		for _, o := range s.protocol.Outlines {
			names = append(names, study.Volume+"."+o.Name)
		}
	}
	return names
}

// link gives the tumour the likelihood of its protocol.
func (t *tumour) link() {
	t.imaging = imaging.New(*t.protocol, t.problem.Mesh, t.model.OutputNodes(), t.problem.FrontWidths(), t.problem.NoiseVariance)
	t.likelihood.Link, t.likelihood.Own = t.imaging, kernel.NewMatrix(len(t.protocol.Unknowns()), t.Dims().Parameters)
	for _, u := range t.model.Unknowns() {
		if u.Kind == fem.Auxiliary {
			t.likelihood.Own.Row(u.Index)[u.Position] = float32(math.Sqrt(u.Prior.Variance))
		}
	}
}

// outlined is a tumour whose scans show outlines.
type outlined struct{ *tumour }

func (t outlined) Outlines() []string {
	return each.Map(t.protocol.Outlines, func(o imaging.Outline) string { return o.Name })
}

func (t outlined) Levels(own []float32) (levels []float64) {
	for outline := range t.protocol.Outlines {
		levels = append(levels, t.imaging.Level(outline, own))
	}
	return levels
}

func (t outlined) Depict(day int, output, own []float32, state, counts []float64, noiseFactor float64, rng *rand.Rand) []float64 {
	scanSize, scanVolume := t.imaging.Noisier(noiseFactor).Scan(day, output, own, rng)
	var volumes []float64
	for outline, level := range t.Levels(own) {
		volume, inside := 0.0, counts[outline*len(state):]
		for node, u := range state {
			if u > level {
				inside[node], volume = inside[node]+1, volume+t.volumes[node]
			}
		}
		volumes = append(volumes, volume)
	}
	return append([]float64{floats.Dot(t.volumes, state), volumes[0], scanSize, scanVolume}, volumes...)
}
