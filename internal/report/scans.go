package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/report/internal/picture"
	"github.com/sboed/sboed/internal/result"
)

const (
	// picturedScans is the most scans that are shown beside the model.
	picturedScans = 8
	// forecastDays is the most days on which a forecast is shown.
	forecastDays = 4
)

// scanGallery has three panels for each scan. The last is on the scale of Difference.
type scanGallery struct {
	*gallery
	Difference *gallery
}

// Scans shows each scan of a density beside the model and their difference, or is nil.
func (s subject) Scans() *scanGallery {
	p := s.Pictures
	if p == nil {
		return nil
	}
	scans := slices.DeleteFunc(slices.Clone(p.Scans), func(scan result.Scan) bool { return scan.Outlines != nil && s.agreementOn(scan.Day).Size == nil })
	if len(scans) == 0 {
		return nil
	}
	// Noise must not set the scale: a density is at most about 1.
	peak := 0.0
	for _, scan := range scans {
		peak = max(peak, slices.Max(scan.Model), min(slices.Max(scan.Seen), 1))
	}
	g := &scanGallery{
		&gallery{Quantity: "Tumour density", Layout: "triple", Scale: picture.NewScale(picture.Ember, []float64{0, peak})},
		&gallery{Quantity: "Model minus scan", Scale: picture.NewScale(picture.Balance, []float64{-peak, peak})},
	}
	for _, i := range spread(len(scans), picturedScans) {
		scan, role := scans[i], "Forecast"
		if scan.Fitted {
			role = "Fit"
		}
		p.add(g.gallery, "Day "+number.Plain(scan.Day), s.Record.Date(scan.Day), scan.Seen, 2)
		p.add(g.gallery, role, "", scan.Model, 2)
		p.add(g.Difference, "Difference", number.Percent(s.agreementOn(scan.Day).Error), floats.SubTo(make([]float64, len(scan.Seen)), scan.Model, scan.Seen), 2)
		g.Panels = append(g.Panels, g.Difference.Panels[len(g.Difference.Panels)-1])
	}
	return g
}

// agreementOn returns the model's with the scan of a day.
func (s subject) agreementOn(day float64) result.Agreement {
	for _, scan := range s.agreements() {
		if scan.Day == day {
			return scan
		}
	}
	return result.Agreement{}
}

func (s subject) agreements() (all []result.Agreement) {
	if s.Fit != nil {
		all = slices.Clone(s.Fit.Scans)
	}
	if s.Outlook != nil {
		for _, c := range s.Outlook.Checks {
			all = append(all, c.Agreement)
		}
	}
	return all
}

// DensityChecks leaves out the later scans that are outlines alone.
func (s subject) DensityChecks() []result.Check {
	return slices.DeleteFunc(slices.Clone(s.Outlook.Checks), func(c result.Check) bool { return c.Outlines != nil && c.Size == nil })
}

// OutlineChecks returns the later scans that have outlines.
func (s subject) OutlineChecks() []result.Check {
	return slices.DeleteFunc(slices.Clone(s.Outlook.Checks), func(c result.Check) bool { return c.Outlines == nil })
}

// Amount writes a size or a volume in the unit for readers.
func (s subject) Amount(value float64) string { return number.Short(s.Record.Measure().Factor * value) }

// Range does so for a band.
func (s subject) Range(b result.Band) string { return band(s.Record.Measure().Of(b)) }

// Distance writes a length with its unit.
func (s subject) Distance(length float64) string {
	return number.Short(s.Record.Length().Factor*length) + s.Record.Length().Suffix()
}
