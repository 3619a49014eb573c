package command

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/sampler"
)

// projection is the belief's draws, pushed forward.
type projection struct {
	*tasks.Draws
	means, probabilities [][]float64 // of the state and of tumour, on each day
	watch                *watch
}

// drawForecast pushes the belief's draws forward.
func drawForecast(ctx context.Context, lab *Lab) (projection, error) {
	var read []int
	if _, whole := experiment.PicturesOf(lab.experiment); !whole {
		read = each.Map(slices.Concat(lab.fitted, lab.heldOut), func(scan study.Scan) int { return lab.position(scan.Day) })
	}
	draws, err := lab.backend.Draw(ctx, lab.belief.reduced, lab.Options.Seed, lab.Draws, read)
	if err != nil {
		return projection{}, err
	}
	failed := lab.Draws - len(draws.Solved)
	if 2*failed > lab.Draws {
		return projection{}, fmt.Errorf("%d of the forecast's %d draws could not be solved: %w", failed, lab.Draws, draws.Failure)
	}
	lab.warn(check.Dropped("the forecast", failed, lab.Draws, draws.Failure))
	average := func(sum []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(sum)), 1/float64(len(draws.Solved)), sum)
	}
	return projection{draws, each.Map(draws.States, average), each.Map(draws.Passes, average), newWatch(lab, draws)}, nil
}

func project(ctx context.Context, lab *Lab) (*result.Outlook, projection, error) {
	p, err := drawForecast(ctx, lab)
	if err != nil {
		return nil, p, err
	}
	return p.describe(ctx, lab), p, nil
}

// describe gives the bands, and checks them on every scan.
func (p projection) describe(ctx context.Context, lab *Lab) *result.Outlook {
	const fewestTimes = 4
	draws := p.Draws
	o := &result.Outlook{Days: lab.days, Draws: lab.Draws, FailedDraws: lab.Draws - len(draws.Solved), Treatments: lab.definition.Treatments, Checks: []result.Check{}}
	if chains := lab.belief.chains; chains != nil && o.FailedDraws == 0 && o.Draws >= fewestTimes*chains.Chains {
		last := draws.Quantity(len(lab.days)-1, 0)
		o.EffectiveDraws = math.Round(sampler.MixingOf(last[:len(last)/chains.Chains*chains.Chains], chains.Chains).EffectiveDraws)
	}
	if lab.Study.Date(0) != "" {
		o.Dates = each.Map(lab.days, lab.Study.Date)
	}
	if density, ok := lab.experiment.(experiment.Density); ok {
		o.Size, o.Volume = bands(lab, draws, 0), bands(lab, draws, 1)
		initial := lab.experiment.Quantities(density.Initial())
		o.Threshold, o.InitialSize, o.InitialVolume = density.Threshold(), initial[0], initial[1]
		o.Outlines = p.describeOutlines(lab)
	} else {
		for i, name := range lab.definition.Quantities {
			o.Outputs = append(o.Outputs, result.Output{Name: name, Bands: bands(lab, draws, i), Readings: readingsOf(lab, i)})
		}
	}
	o.Progression = p.watch.describe(lab)
	for _, scan := range lab.heldOut {
		if scan.Outlines != nil {
			o.Checks = append(o.Checks, p.scoreOutlines(lab, scan))
		} else {
			o.Checks = append(o.Checks, score(lab, draws, p.means, scan))
		}
	}
	var missed []result.Check
	for _, scan := range lab.fitted {
		if !p.hold(lab, scan, rareTail).Inside {
			missed = append(missed, p.hold(lab, scan, tail))
		}
	}
	var lacks []string
	if missed != nil || slices.ContainsFunc(o.Checks, func(c result.Check) bool { return !c.Inside }) {
		lacks = remedies(ctx, lab)
	}
	lab.warn(check.Fitted(missed, lacks))
	lab.warn(check.Forecast(o.Checks, lacks)...)
	return o
}

// hold sets a scan against the interval of its size, or of its volume if it has no density.
func (p projection) hold(lab *Lab, scan study.Scan, share float64) result.Check {
	if !scan.HasDensity() {
		return p.holdVolume(lab, scan, share)
	}
	return hold(lab, p.Draws, p.means, scan, share)
}

// table lists each draw's scalars, and its quantities on each day.
func (p projection) table(lab *Lab) *result.Draws {
	scalars, names := lab.experiment.Unknowns().Scalars, lab.definition.Quantities
	t := &result.Draws{Columns: each.Map(scalars, func(s experiment.Scalar) string { return s.Name })}
	const mostQuantities = 16 // a simulator may have a field of outputs
	shown := min(len(names), mostQuantities)
	for _, day := range lab.days {
		for _, name := range names[:shown] {
			t.Columns = append(t.Columns, fmt.Sprint(name, "_day_", day))
		}
	}
	for i, number := range p.Solved {
		row := result.Draw{Number: number + 1, Values: slices.Clone(p.Scalars[i*len(scalars):][:len(scalars)])}
		if chains := lab.belief.chains; chains != nil {
			row.Chain = number%chains.Chains + 1
		}
		for _, quantities := range p.Quantities {
			row.Values = append(row.Values, quantities[i*len(names):][:shown]...)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// addTo gives the pictures the forecast's states.
func (p projection) addTo(fields *result.Fields, lab *Lab) {
	if p.Draws == nil {
		return
	}
	fields.Means, fields.Draws, fields.Outlines = p.means, p.table(lab), p.outlineFields(lab)
	for day, blocks := range p.probabilities {
		fields.Probabilities = append(fields.Probabilities, blocks[:len(p.means[day])])
	}
	if _, whole := experiment.PicturesOf(lab.experiment); !whole {
		return
	}
	for _, scan := range lab.heldOut {
		fields.Scans = append(fields.Scans, p.picture(lab, scan))
	}
}

func bands(lab *Lab, draws *tasks.Draws, i int) (daily []result.Band) {
	for day := range lab.days {
		daily = append(daily, bandOf(draws.Quantity(day, i), tail))
	}
	return daily
}

// readingsOf returns what the scans measured of one of a simulator's outputs.
func readingsOf(lab *Lab, output int) (readings []result.Reading) {
	for _, scan := range slices.Concat(lab.fitted, lab.heldOut) {
		at := output
		if scan.Sensors != nil {
			at = slices.Index(scan.Sensors, output)
		}
		if at >= 0 && at < len(scan.Values) {
			readings = append(readings, result.Reading{Day: scan.Day, Value: scan.Values[at]})
		}
	}
	return readings
}
