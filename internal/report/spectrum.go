package report

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/result"
)

// Spectra shows the eigenvalues of each posterior, or is nil if there are none.
func (p *pictures) Spectra() *chart.Chart {
	c := spectrumChart()
	looks := []chart.Series{{Colour: chart.Green, Style: chart.Line}, {Colour: chart.Blue, Style: chart.Line}, {Colour: chart.Orange, Style: chart.Dashes}}
	for _, belief := range p.Beliefs {
		if len(belief.Eigenvalues) == 0 {
			continue
		}
		// Dashes come last, so that a design which repeats another does not hide it.
		series := looks[len(c.Series)%len(looks)]
		series.Name, series.Points = belief.Name, spectrum(belief.Eigenvalues)
		c.Series = append(c.Series, series)
		c.Alt += fmt.Sprintf(" %s: %d above 1.", belief.Name, informed(belief.Eigenvalues))
	}
	if len(c.Series) == 0 {
		return nil
	}
	return c
}

// Informed returns how many directions a belief knows more from data than from the prior.
func (*pictures) Informed(b result.Belief) int { return informed(b.Eigenvalues) }

func informed(eigenvalues []float64) int {
	return floats.Count(func(value float64) bool { return value > 1 }, eigenvalues)
}

func spectrumChart() *chart.Chart {
	return &chart.Chart{
		Alt:     "Eigenvalues in descending order, on a logarithmic axis.",
		Caption: "Eigenvalues that are zero, to rounding, are not drawn.",
		X:       chart.Axis{Label: "Index", Whole: true}, Y: chart.Axis{Label: "Eigenvalue", Log: true},
	}
}

// spectrum returns descending eigenvalues as points, up to where they are lost in rounding.
func spectrum(eigenvalues []float64) []chart.Point {
	var points []chart.Point
	for _, i := range spread(len(eigenvalues), 512) {
		if eigenvalues[i] > 1e-10*eigenvalues[0] {
			points = append(points, chart.Point{X: float64(i + 1), Y: eigenvalues[i]})
		}
	}
	return points
}

// Smallest returns the last eigenvalue of a belief that has some.
func (*pictures) Smallest(b result.Belief) float64 { return b.Eigenvalues[len(b.Eigenvalues)-1] }
