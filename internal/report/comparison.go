package report

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

type comparisonPage struct {
	frame
	Result *result.Comparison
}

func newComparisonPage(c *result.Comparison) comparisonPage {
	pace := number.Short(c.Speedup.InformationGain) + " times as fast as " + string(c.Exact())
	meaning, tiles := "the largest in the added gains of the designs below", []tile{}
	if c.Surrogate == nil {
		meaning, tiles = "the mean on fresh samples, with a scan on every candidate day", []tile{
			{number.Percent(worst(c.StateError)), "error of the state, on its worst day"},
			{number.Percent(worst(c.JacobianError)), "error of the Jacobian, on its worst day"},
			{number.Percent(c.MAPError), "error of the MAP point"},
		}
	}
	return comparisonPage{Result: c, frame: frame{
		Headline: fmt.Sprintf("The surrogate is %s, with an error of %s", pace, number.Percent(c.GainError)),
		Lead: []string{
			fmt.Sprintf("One information gain takes %s with the surrogate (%s) and %s with %s. The error is %s.",
				number.Seconds(c.SurrogateSeconds.InformationGain), c.Architecture, number.Seconds(c.FEMSeconds.InformationGain), c.Exact(), meaning),
			"Judged by " + string(c.Exact()) + ", taking the surrogate’s best design loses " + mean(c.NatsLost) + " nats.",
		},
		Tiles:    append(tiles, tile{number.Short(c.RankCorrelation), "rank correlation with " + string(c.Exact())}),
		Cautions: append(solveCautions("", c.Solves), solveCautions("Ranking: ", c.Ranking.Solves)...),
		Record:   c.Record,
	}}
}

func worst(errors []float64) float64 { return slices.Max(append([]float64{0}, errors...)) }

// Errors shows the errors of the state and its Jacobian on each day.
func (p comparisonPage) Errors() *chart.Chart {
	c := p.Result
	series := func(name string, colour chart.Colour, errors []float64) chart.Series {
		s := chart.Series{Name: name, Colour: colour, Style: chart.Joined, Radius: 2.4}
		for i := range min(len(errors), len(c.Days)) {
			s.Add(c.Days[i], 100*errors[i])
		}
		return s
	}
	return &chart.Chart{
		Title: "State and Jacobian", Caption: "Mean relative errors on each candidate day.",
		Alt: fmt.Sprintf("Errors against the day: at most %s for the state and %s for the Jacobian.",
			number.Percent(worst(c.StateError)), number.Percent(worst(c.JacobianError))),
		X: dayAxis("Day", c.Days), Y: chart.Axis{Label: "Error (%)", Zero: true},
		Series: []chart.Series{series("state", chart.Blue, c.StateError), series("Jacobian", chart.Orange, c.JacobianError)},
	}
}

// Spectra shows the eigenvalues of the first samples by both backends.
func (p comparisonPage) Spectra() *chart.Chart {
	c := spectrumChart()
	c.Title = "Eigenvalues"
	c.Caption = "A pair of curves for each of " + counted(len(p.Result.Spectra), "sample") + ". " + c.Caption
	for _, s := range p.Result.Spectra {
		c.Series = append(c.Series,
			chart.Series{Colour: chart.Blue, Style: chart.Line, Points: spectrum(s.FEM)},
			chart.Series{Colour: chart.Orange, Style: chart.Dashes, Points: spectrum(s.Surrogate)})
	}
	if len(c.Series) == 0 {
		return nil
	}
	c.Series[0].Name, c.Series[1].Name = string(p.Result.Exact()), "surrogate"
	return c
}

// Agreement shows each design's gain by one backend against the other's.
func (p comparisonPage) Agreement() *chart.Chart {
	var (
		points []chart.Point
		gains  []float64
	)
	for _, d := range p.Result.Ranking.Designs {
		points, gains = append(points, chart.Point{X: d.FEM, Y: d.Surrogate}), append(gains, d.FEM, d.Surrogate)
	}
	if len(points) == 0 {
		return nil
	}
	equal := chart.Series{Name: "equal", Colour: chart.Grey, Style: chart.Dashes}
	equal.Add(slices.Min(gains), slices.Min(gains))
	equal.Add(slices.Max(gains), slices.Max(gains))
	designs := highlighted(points)
	designs[1].Name = "the surrogate’s best"
	return &chart.Chart{
		Title: "Gains of designs", Caption: "Each design’s mean gain, on the same samples.",
		Alt: "The surrogate’s gains against " + string(p.Result.Exact()) + "’s. The rank correlation is " + number.Short(p.Result.RankCorrelation) + ".",
		X:   chart.Axis{Label: p.Result.Exact().Title() + " (nats)"}, Y: chart.Axis{Label: "Surrogate (nats)"},
		Series: append([]chart.Series{equal}, designs...),
	}
}

// Times shows what each kind of solve takes.
func (p comparisonPage) Times() *chart.Chart {
	c := &chart.Chart{
		Alt: "Times of both backends on a logarithmic axis. The table beside it has the values.",
		X:   chart.Axis{Label: "Milliseconds on one core", Log: true},
		Series: []chart.Series{
			{Name: string(p.Result.Exact()), Colour: chart.Blue, Style: chart.Rings, Radius: 4.5},
			{Name: "surrogate", Colour: chart.Orange, Style: chart.Dots, Radius: 4.5},
		},
	}
	for row, t := range p.Result.Timings() {
		c.Y.Rows = append(c.Y.Rows, t.Name)
		c.Series[0].Add(1000*t.FEM, float64(row))
		c.Series[1].Add(1000*t.Surrogate, float64(row))
	}
	return c
}
