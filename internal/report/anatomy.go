package report

import (
	"slices"
	"sort"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/report/internal/picture"
	"github.com/sboed/sboed/internal/result"
)

// Tints go from the outside inwards, and so do the colours of drawn outlines.
var (
	tints = []chart.Colour{0xffe14d, 0xff8c1a, 0xe0202c}
	inks  = []chart.Colour{0x35e0ff, 0x7dff6b, 0xffffff}
)

// overlays is some pictures over the subject's anatomy.
type overlays struct {
	Panels []panel
	Key    []chart.Series

	pictures *pictures
	record   result.Record
}

// backdrop is a view that holds all of the anatomy, if there is an image of it.
type backdrop struct {
	*picture.View
	shades picture.Shades
}

func (p *pictures) newBackdrop() backdrop {
	if p.Anatomy == nil {
		return backdrop{p.View, p.View.Shade(nil)}
	}
	view := p.View.Widened(p.Anatomy.Lower, p.Anatomy.Upper)
	return backdrop{view, view.Shade(p.Anatomy.At)}
}

func (o *overlays) add(day float64, note string, tinted, drawn []picture.Contour) {
	b, title := o.pictures.backdrop(), advice.When(o.record, day)
	o.Panels = append(o.Panels, panel{Title: title, Note: note, Alt: title + ": " + note, Image: b.Overlay(b.shades, tinted, drawn), Marks: o.pictures.marks(b.View)})
}

// Layout returns the class that leaves no panel alone in its row.
func (o *overlays) Layout() string {
	if len(o.Panels) == forecastDays+1 {
		return "small"
	}
	return "medium"
}

// contours returns where each of some fields passes a half.
func contours(fields [][]float64, colours []chart.Colour) (all []picture.Contour) {
	for i, field := range fields[:min(len(fields), len(colours))] {
		all = append(all, picture.Contour{Field: field, Level: 0.5, Colour: colours[i]})
	}
	return all
}

// Chances shows the probability of tumour on some days after the last fitted scan, or is nil.
func (s subject) Chances() *overlays {
	p := s.Pictures
	if p == nil || len(p.Probabilities) != len(s.Outlook.Days) {
		return nil
	}
	o, levels := &overlays{pictures: p, record: s.Record}, []float64{0.05, 0.5, 0.95}
	for i, level := range levels {
		o.Key = append(o.Key, chart.Series{Name: "over " + number.Percent(level), Colour: tints[i], Style: chart.Band})
	}
	var last []picture.Contour
	name := ""
	for _, scan := range slices.DeleteFunc(slices.Clone(p.Scans), func(scan result.Scan) bool { return !scan.Fitted }) {
		last, name = []picture.Contour{{Field: scan.Model, Level: s.Outlook.Threshold, Colour: inks[0]}}, "the fitted edge of "
		if scan.Outlines != nil {
			last, name = contours(scan.Outlines[:1], inks), "the outline of "
		}
		name += advice.When(s.Record, scan.Day)
	}
	if last != nil {
		o.Key = append(o.Key, chart.Series{Name: name, Colour: inks[0], Style: chart.Line})
	}
	for _, i := range s.picturedDays() {
		var tinted []picture.Contour
		for j, level := range levels {
			tinted = append(tinted, picture.Contour{Field: p.Probabilities[i], Level: level, Colour: tints[j]})
		}
		o.add(s.Outlook.Days[i], s.roleOf(i), tinted, last)
	}
	return o
}

// picturedDays returns positions from the last fitted scan to the horizon. Those of the
// next scan and of an overdue one take the place of others.
func (s subject) picturedDays() []int {
	days, first := s.Outlook.Days, 0
	if s.Fit != nil {
		first = slices.Index(days, s.Fit.Days[len(s.Fit.Days)-1])
	}
	shown := each.Map(spread(len(days)-first, forecastDays), func(i int) int { return first + i })
	prefer := func(slot int, day float64) {
		if at := min(sort.SearchFloat64s(days, day), len(days)-1); !slices.Contains(shown, at) {
			shown[slot] = at
		}
	}
	if len(s.planned) > 0 {
		prefer(1, s.planned[0])
	}
	if p := s.Outlook.Progression; p != nil && p.Later != nil {
		prefer(2, p.Later.Day)
	}
	slices.Sort(shown)
	return shown
}

// roleOf gives the volume on the day at a position, and says if it has a scan.
func (s subject) roleOf(i int) string {
	unit, day := s.Record.Measure(), s.Outlook.Days[i]
	volume := number.Short(unit.Factor*s.Outlook.Volume[i].Mean) + strings.ReplaceAll(unit.Suffix(), " ", "\u00a0")
	switch {
	case s.fitted(day):
		return "last scan, " + volume
	case slices.Contains(s.planned, day):
		return "planned scan, " + volume
	}
	return volume
}

// Outlines shows those of each scan on the model's, or is nil.
func (s subject) Outlines() *overlays {
	p := s.Pictures
	if p == nil {
		return nil
	}
	scans := slices.DeleteFunc(slices.Clone(p.Scans), func(scan result.Scan) bool { return scan.Outlines == nil })
	if len(scans) == 0 {
		return nil
	}
	o := &overlays{pictures: p, record: s.Record}
	for _, i := range spread(len(scans), picturedScans) {
		scan, note := scans[i], "forecast"
		if scan.Fitted {
			note = "fitted"
		}
		a := s.agreementOn(scan.Day)
		if a.Dice != nil {
			note += ", overlap\u00a0" + overlap(*a.Dice)
		}
		o.add(scan.Day, note, contours(scan.ModelOutlines, tints[1:]), contours(scan.Outlines, inks))
		for j := len(o.Key) / 2; j < min(len(a.Outlines), len(tints[1:])); j++ {
			o.Key = append(o.Key,
				chart.Series{Name: a.Outlines[j].Name + ", as drawn", Colour: inks[j], Style: chart.Line},
				chart.Series{Name: a.Outlines[j].Name + ", by the model", Colour: tints[1+j], Style: chart.Band})
		}
	}
	return o
}
