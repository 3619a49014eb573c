package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

const (
	// chartedOutputs is the most outputs of a simulator that get a chart.
	chartedOutputs = 9
	// listedDays is the most days in the table of a forecast.
	listedDays = 40
)

// Curves shows the forecast through time. What is watched for progression comes first.
func (s subject) Curves() (charts []*chart.Chart) {
	o := s.Outlook
	if o.Size != nil {
		return s.tumourCurves()
	}
	shown := spread(len(o.Outputs), chartedOutputs)
	if watched := slices.IndexFunc(o.Outputs, func(output result.Output) bool { return s.watches(output.Name) }); watched >= 0 {
		shown = append([]int{watched}, slices.DeleteFunc(shown, func(i int) bool { return i == watched })...)
	}
	for _, i := range shown[:min(len(shown), chartedOutputs)] {
		charts = append(charts, s.outputCurve(o.Outputs[i]))
	}
	return charts
}

func (s subject) watches(quantity string) bool {
	return s.Outlook.Progression != nil && s.Outlook.Progression.Quantity == quantity
}

// Extent names the measure of where the tumour is.
func (s subject) Extent() string {
	if s.Record.Dim == 2 {
		return "Area"
	}
	return "Volume"
}

func (s subject) tumourCurves() []*chart.Chart {
	o := s.Outlook
	volume := s.tumourCurve(s.Extent(), o.Volume, o.InitialVolume, func(a result.Agreement) *float64 { return a.Volume })
	volume.Caption = fmt.Sprintf("Where tumour cells fill more than %s of the tissue.", number.Percent(o.Threshold))
	if o.Outlines != nil {
		volume.Caption = fmt.Sprintf("Within the outline “%s”.", o.Outlines[0].Name)
	}
	size := s.tumourCurve("Size", o.Size, o.InitialSize, func(a result.Agreement) *float64 { return a.Size })
	size.Caption = "The room that the tumour’s cells would take if they were packed full: the integral of their density."
	s.addLimit(volume, "volume")
	if s.addLimit(size, "size"); s.watches("size") || o.Outlines == nil && !s.watches("volume") {
		return []*chart.Chart{size, volume}
	} else if len(o.Outlines) > 1 {
		return []*chart.Chart{volume, s.innerCurve()}
	}
	return []*chart.Chart{volume, size}
}

// innerCurve shows the outline that is watched, or else the innermost.
func (s subject) innerCurve() *chart.Chart {
	outlines := s.Outlook.Outlines
	inner := outlines[len(outlines)-1]
	if at := slices.IndexFunc(outlines, func(o result.Outline) bool { return s.watches("volume." + o.Name) }); at >= 0 {
		inner = outlines[at]
	}
	c := s.tumourCurve(s.Extent()+" of “"+inner.Name+"”", inner.Volume, 0, func(a result.Agreement) *float64 {
		if at := slices.IndexFunc(a.Outlines, func(o result.OutlineScore) bool { return o.Name == inner.Name }); at >= 0 {
			return &a.Outlines[at].Volume
		}
		return nil
	})
	s.addLimit(c, "volume."+inner.Name)
	return c
}

// tumourCurve shows a quantity from day 0 on, with what each scan measured of it, and the doses.
func (s subject) tumourCurve(title string, bands []result.Band, initial float64, measured func(result.Agreement) *float64) *chart.Chart {
	days, unit := s.Outlook.Days, s.Record.Measure()
	fitted, later := scanMarks()
	if days[0] > 0 && initial > 0 {
		days, bands = append([]float64{0}, days...), append([]result.Band{{Mean: initial, Low: initial, High: initial}}, bands...)
		fitted.Add(0, unit.Factor*initial)
	}
	for _, scan := range s.agreements() {
		if value := measured(scan); value != nil && s.fitted(scan.Day) {
			fitted.Add(scan.Day, unit.Factor**value)
		} else if value != nil {
			later.Add(scan.Day, unit.Factor**value)
		}
	}
	c := s.curve(unit.Title(title), days, each.Map(bands, unit.Of))
	c.Class, c.Y.Zero, c.Y.Log, c.Series = "broad", true, false, append(c.Series, fitted, later)
	s.addDoses(c)
	return c
}

func (s subject) fitted(day float64) bool { return s.Fit != nil && slices.Contains(s.Fit.Days, day) }

func scanMarks() (fitted, later chart.Series) {
	return chart.Series{Name: "measured", Colour: chart.Slate, Style: chart.Dots},
		chart.Series{Name: "measured later, not fitted", Colour: chart.Orange, Style: chart.Dots}
}

func plannedMarks() chart.Series {
	return chart.Series{Name: "planned scan", Colour: chart.Blue, Style: chart.Rings, Radius: 3.5}
}

// addLimit draws that of a quantity which is watched, from the last fitted scan on.
func (s subject) addLimit(c *chart.Chart, quantity string) {
	if p := s.Outlook.Progression; s.watches(quantity) {
		limit := s.Record.Measure().Factor * p.Limit
		c.Series = append(c.Series, chart.Series{
			Name: "limit", Colour: chart.Orange, Style: chart.Dashes, Points: []chart.Point{{X: p.Days[0], Y: limit}, {X: p.Days[len(p.Days)-1], Y: limit}},
		})
	}
}

func (s subject) outputCurve(output result.Output) *chart.Chart {
	title := output.Name
	if _, err := strconv.Atoi(title); err == nil {
		title = "Output " + title
	}
	c := s.curve(title, s.Outlook.Days, output.Bands)
	fitted, later := scanMarks()
	for _, reading := range output.Readings {
		if s.fitted(reading.Day) {
			fitted.Add(reading.Day, reading.Value)
		} else {
			later.Add(reading.Day, reading.Value)
		}
	}
	c.Series = append(c.Series, fitted, later)
	s.addLimit(c, output.Name)
	return c
}

// curve shows bands, on a logarithmic axis if they are positive and span decades.
func (s subject) curve(title string, days []float64, bands []result.Band) *chart.Chart {
	const decades = 50
	area, line := chart.Series{Name: "90% interval", Colour: chart.Mist, Style: chart.Band}, chart.Series{Name: "mean", Colour: chart.Blue, Style: chart.Line}
	planned, low, high := plannedMarks(), math.Inf(1), math.Inf(-1)
	for i, b := range bands {
		area.Points = append(area.Points, chart.Point{X: days[i], Y: (b.Low + b.High) / 2, YError: (b.High - b.Low) / 2})
		if line.Add(days[i], b.Mean); slices.Contains(s.planned, days[i]) {
			planned.Add(days[i], b.Mean)
		}
		low, high = min(low, b.Low), max(high, b.High)
	}
	last := len(bands) - 1
	return &chart.Chart{
		Title: title, Alt: fmt.Sprintf("%s through time. On day %s it is %s.", title, number.Plain(days[last]), band(bands[last])),
		X: timeAxis(s.Record, days), Y: chart.Axis{Log: low > 0 && high > decades*low}, Series: []chart.Series{area, line, planned},
	}
}

// addDoses puts a row of marks for each treatment below the curve.
func (s subject) addDoses(c *chart.Chart) {
	high := 0.0
	for _, p := range c.Series[0].Points {
		high = max(high, p.Y+p.YError)
	}
	colours, end := []chart.Colour{chart.Purple, chart.Green, chart.Grey}, slices.Max(s.Outlook.Days)
	for row, treatment := range s.Outlook.Treatments {
		marks, height := chart.Series{Name: treatment.Name, Colour: colours[row%len(colours)], Style: chart.Ticks}, -0.05*high*float64(row+1)
		for _, day := range treatment.Days {
			if day >= 0 && day <= end {
				marks.Add(day, height)
			}
		}
		c.Series = append(c.Series, marks)
	}
}

// Listed returns the positions of the days in the forecast's table.
func (s subject) Listed() []int { return spread(len(s.Outlook.Days), listedDays) }
