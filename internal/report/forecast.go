package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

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

// Curves shows the forecast through time.
func (s subject) Curves() (charts []*chart.Chart) {
	o := s.Outlook
	if o.Size == nil {
		for _, i := range spread(len(o.Outputs), chartedOutputs) {
			charts = append(charts, s.outputCurve(o.Outputs[i]))
		}
		return charts
	}
	start := result.Band{Mean: o.InitialSize, Low: o.InitialSize, High: o.InitialSize}
	size := s.curve("Size", slices.Concat([]float64{0}, o.Days), slices.Concat([]result.Band{start}, o.Size))
	fitted, later := scanMarks()
	if s.Fit != nil {
		addSizes(&fitted, s.Fit.Scans...)
	}
	for _, c := range o.Checks {
		addSizes(&later, c.Agreement)
	}
	size.Series = append(size.Series, fitted, later)
	s.addDoses(size)
	size.Caption = "The integral of the density. Straight lines join the days that were computed."
	volume := s.curve("Volume", o.Days, o.Volume)
	volume.Caption = fmt.Sprintf("Where the density passes %s.", number.Plain(o.Threshold))
	for _, c := range []*chart.Chart{size, volume} {
		c.Class, c.Y.Zero = "broad", true
	}
	return []*chart.Chart{size, volume}
}

func scanMarks() (fitted, later chart.Series) {
	return chart.Series{Name: "fitted scan", Colour: chart.Slate, Style: chart.Dots},
		chart.Series{Name: "later scan", Colour: chart.Orange, Style: chart.Dots}
}

func addSizes(series *chart.Series, scans ...result.Agreement) {
	for _, scan := range scans {
		if scan.Size != nil {
			series.Add(scan.Day, *scan.Size)
		}
	}
}

func (s subject) outputCurve(output result.Output) *chart.Chart {
	if _, err := strconv.Atoi(output.Name); err == nil {
		output.Name = "Output " + output.Name
	}
	c := s.curve(output.Name, s.Outlook.Days, output.Bands)
	fitted, later := scanMarks()
	for _, reading := range output.Readings {
		if s.Fit != nil && slices.Contains(s.Fit.Days, reading.Day) {
			fitted.Add(reading.Day, reading.Value)
		} else {
			later.Add(reading.Day, reading.Value)
		}
	}
	c.Series = append(c.Series, fitted, later)
	return c
}

// curve shows bands, on a logarithmic axis if they are positive and span decades.
func (s subject) curve(title string, days []float64, bands []result.Band) *chart.Chart {
	const decades = 50
	area, line := chart.Series{Name: "90% interval", Colour: chart.Mist, Style: chart.Band}, chart.Series{Name: "mean", Colour: chart.Blue, Style: chart.Line}
	planned := chart.Series{Name: "planned scan", Colour: chart.Blue, Style: chart.Rings, Radius: 4}
	low, high := math.Inf(1), math.Inf(-1)
	for i, b := range bands {
		area.Points = append(area.Points, chart.Point{X: days[i], Y: (b.Low + b.High) / 2, YError: (b.High - b.Low) / 2})
		if line.Add(days[i], b.Mean); slices.Contains(s.planned, days[i]) {
			planned.Add(days[i], b.Mean)
		}
		low, high = min(low, b.Low), max(high, b.High)
	}
	label := "Day"
	if s.Record.Start != "" {
		label += " since " + s.Record.Start
	}
	last := len(bands) - 1
	return &chart.Chart{
		Title: title, Alt: fmt.Sprintf("%s through time. On day %s it is %s.", title, number.Plain(days[last]), band(bands[last])),
		X: dayAxis(label, days), Y: chart.Axis{Log: low > 0 && high > decades*low}, Series: []chart.Series{area, line, planned},
	}
}

// addDoses puts a row of marks for each treatment below the curve.
func (s subject) addDoses(c *chart.Chart) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range c.Series[0].Points {
		low, high = min(low, p.Y-p.YError), max(high, p.Y+p.YError)
	}
	colours, end := []chart.Colour{chart.Purple, chart.Green, chart.Grey}, slices.Max(s.Outlook.Days)
	for row, treatment := range s.Outlook.Treatments {
		marks, height := chart.Series{Name: treatment.Name, Colour: colours[row%len(colours)], Style: chart.Ticks}, -0.05*high*float64(row+1)
		if c.Y.Log {
			height = low / math.Pow(high/low, 0.06*float64(row+1))
		}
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
