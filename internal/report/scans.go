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
	forecastDays = 5
)

// scanGallery has three panels for each scan. The last is on the scale of Difference.
type scanGallery struct {
	*gallery
	Difference *gallery
}

// Scans shows each scan beside the model and their difference, or is nil.
func (s subject) Scans() *scanGallery {
	p := s.Pictures
	if p == nil || len(p.Scans) == 0 {
		return nil
	}
	// Noise must not set the scale: a density is at most about 1.
	peak := 0.0
	for _, scan := range p.Scans {
		peak = max(peak, slices.Max(scan.Model), min(slices.Max(scan.Seen), 1))
	}
	g := &scanGallery{
		&gallery{Quantity: "Tumour density", Layout: "triple", Scale: picture.NewScale(picture.Ember, []float64{0, peak})},
		&gallery{Quantity: "Model minus scan", Scale: picture.NewScale(picture.Balance, []float64{-peak, peak})},
	}
	for _, i := range spread(len(p.Scans), picturedScans) {
		scan, role := p.Scans[i], "Forecast"
		if scan.Fitted {
			role = "Fit"
		}
		p.add(g.gallery, "Day "+number.Plain(scan.Day), s.Record.Date(scan.Day), scan.Seen, 2)
		p.add(g.gallery, role, "", scan.Model, 2)
		p.add(g.Difference, "Difference", s.errorOn(scan.Day), floats.SubTo(make([]float64, len(scan.Seen)), scan.Model, scan.Seen), 2)
		g.Panels = append(g.Panels, g.Difference.Panels[len(g.Difference.Panels)-1])
	}
	return g
}

// errorOn returns the model's error on the scan of a day.
func (s subject) errorOn(day float64) string {
	for _, scan := range s.agreements() {
		if scan.Day == day {
			return number.Percent(scan.Error)
		}
	}
	return ""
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

// Chances shows the probability of tumour on some days after the last fitted scan, or is nil.
func (s subject) Chances() *gallery {
	p := s.Pictures
	if p == nil || len(p.Probabilities) != len(s.Outlook.Days) {
		return nil
	}
	first := 0
	if s.Fit != nil {
		first = slices.Index(s.Outlook.Days, s.Fit.Days[len(s.Fit.Days)-1])
	}
	g := &gallery{Quantity: "Probability of tumour", Layout: "small", Scale: picture.NewScale(picture.Ember, []float64{0, 1})}
	for _, i := range spread(len(s.Outlook.Days)-first, forecastDays) {
		day := s.Outlook.Days[first+i]
		p.add(g, "Day "+number.Plain(day), s.Record.Date(day), p.Probabilities[first+i], 2)
	}
	return g
}
