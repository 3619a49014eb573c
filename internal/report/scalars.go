package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// chartedScalars is the most scalars that get a chart.
const chartedScalars = 12

// scalar is an unknown number under its key, and in its own unit.
type scalar struct {
	result.Scalar
	Key, Name string
	Natural   result.Interval
}

// Scalars lists them by key.
func (s subject) Scalars() (all []scalar) {
	for _, key := range slices.Sorted(maps.Keys(s.Fit.Scalars)) {
		name, natural := s.Fit.Scalars[key].Natural(key)
		all = append(all, scalar{s.Fit.Scalars[key], key, s.unitOf(name).Title(name), natural})
	}
	return all
}

// unitOf returns the unit of a tumour's number, by the end of its name.
func (s subject) unitOf(name string) result.Unit {
	if s.Record.Dim == 0 {
		return result.Unit{}
	}
	units := map[string]string{"alpha": "per Gy", "sensitivity": "per day"}
	if length := string(s.Record.Unit); length != "" {
		units["diffusion"], units["speed"] = length+"² a day", length+" a day"
	}
	return result.Unit{Name: units[name[strings.LastIndex(name, ".")+1:]]}
}

// SpeedUnit returns that of a front's speed.
func (s subject) SpeedUnit() string { return s.unitOf("speed").Name }

// Left returns the share of the prior's deviation that remains.
func (s scalar) Left() float64 { return s.Spread() / s.PriorStd }

// Densities shows each prior beside its posterior.
func (s subject) Densities() (charts []*chart.Chart) {
	all := s.Scalars()
	for _, one := range all[:min(len(all), chartedScalars)] {
		prior, posterior := one.curves()
		charts = append(charts, &chart.Chart{
			Title: one.Key, Class: "slim", Y: chart.Axis{Zero: true, Bare: true},
			Alt: fmt.Sprintf("%s: %s before the scans, and %s after.", one.Key, number.Estimate(one.PriorMean, one.PriorStd), number.Estimate(one.Mean, one.Spread())),
			Series: []chart.Series{
				{Name: "prior", Colour: chart.Grey, Style: chart.Dashes, Points: prior},
				{Name: "posterior", Colour: chart.Blue, Style: chart.Line, Points: posterior},
			},
		})
	}
	return charts
}

// curves returns the two densities. Those of a bounded unknown end at its prior's ends.
func (s scalar) curves() (prior, posterior []chart.Point) {
	if posterior = bell(s.Mean, s.Spread()); s.PriorCurve == nil {
		return bell(s.PriorMean, s.PriorStd), posterior
	}
	peak := slices.MaxFunc(s.PriorCurve, func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) })[1]
	for _, point := range s.PriorCurve {
		prior = append(prior, chart.Point{X: point[0], Y: point[1] / peak})
	}
	low, high := min(prior[0].X, s.Low), max(prior[len(prior)-1].X, s.High)
	return prior, slices.DeleteFunc(posterior, func(p chart.Point) bool { return p.X < low || p.X > high })
}

// bell returns a Gaussian density, scaled to a peak of 1.
func bell(mean, deviation float64) (points []chart.Point) {
	const reach, steps = 3.2, 24
	for i := -steps; i <= steps; i++ {
		z := reach * float64(i) / steps
		points = append(points, chart.Point{X: mean + z*deviation, Y: math.Exp(-z * z / 2)})
	}
	return points
}
