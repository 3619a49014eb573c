package command

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
)

// Forecast pushes the posterior forward, and scores it on the scans that were
// held out.
func Forecast(ctx context.Context, lab *Lab) (*result.Forecast, *result.Fields, error) {
	survey := startSurvey(ctx, lab, nil)
	outlook, projected, err := project(ctx, lab)
	fields, f, discretisation := survey.finish(nil, 0)
	if err != nil {
		return nil, nil, err
	}
	projected.addTo(fields, lab)
	return &result.Forecast{Outlook: *outlook, Fit: f, Discretisation: discretisation, Record: lab.record()}, fields, ctx.Err()
}

// Grid returns a scan on whose voxels to give a forecast of a day: that day's, or
// else the latest image. It is nil if no scan is an image.
func (r *Request) Grid(day float64) (grid *study.Image) {
	scans := slices.Concat(r.fitted, r.heldOut)
	if r.Study.Baseline != nil {
		scans = slices.Insert(scans, 0, *r.Study.Baseline)
	}
	for _, scan := range scans {
		if scan.Image == nil {
			continue
		}
		if grid = scan.Image; study.SameDay(scan.Day, day) {
			break
		}
	}
	return grid
}

// projection holds the mean state of each day, and the probability of tumour.
type projection struct{ means, probabilities [][]float64 }

func project(ctx context.Context, lab *Lab) (*result.Outlook, projection, error) {
	draws, err := lab.backend.Draw(ctx, lab.belief.reduced, lab.Options.Seed, lab.Draws)
	if err != nil {
		return nil, projection{}, err
	}
	failed := lab.Draws - draws.Solved
	if 2*failed > lab.Draws {
		return nil, projection{}, fmt.Errorf("%d of the forecast's %d draws could not be solved: %w", failed, lab.Draws, draws.Failure)
	}
	lab.warn(check.Dropped("the forecast", failed, lab.Draws, draws.Failure))
	average := func(sum []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(sum)), 1/float64(draws.Solved), sum)
	}
	p := projection{each.Map(draws.States, average), each.Map(draws.Passes, average)}

	o := &result.Outlook{Days: lab.days, Draws: lab.Draws, FailedDraws: failed, Treatments: lab.definition.Treatments, Checks: []result.Check{}}
	if lab.Study.Date(0) != "" {
		o.Dates = each.Map(lab.days, lab.Study.Date)
	}
	if density, ok := lab.experiment.(experiment.Density); ok {
		o.Size, o.Volume = bands(lab, draws, 0), bands(lab, draws, 1)
		o.Threshold, o.InitialSize = density.Threshold(), lab.experiment.Quantities(density.Initial())[0]
	} else {
		for i, name := range lab.definition.Quantities {
			o.Outputs = append(o.Outputs, result.Output{Name: name, Bands: bands(lab, draws, i), Readings: readingsOf(lab, i)})
		}
	}
	for _, scan := range lab.heldOut {
		o.Checks = append(o.Checks, score(lab, draws, p.means, scan))
	}
	lab.warn(check.Forecast(o.Checks, lacks(lab))...)
	return o, p, nil
}

// addTo gives the pictures the forecast's states.
func (p projection) addTo(fields *result.Fields, lab *Lab) {
	fields.Means, fields.Probabilities = p.means, nil
	for day, blocks := range p.probabilities {
		fields.Probabilities = append(fields.Probabilities, blocks[:len(p.means[day])])
	}
	if _, whole := experiment.PicturesOf(lab.experiment); !whole || p.means == nil {
		return
	}
	for _, scan := range lab.heldOut {
		fields.Scans = append(fields.Scans, result.Scan{Day: scan.Day, Seen: scan.Values, Model: p.means[lab.position(scan.Day)]})
	}
}

// quantity returns number i of the experiment's quantities on a day, for each draw.
func quantity(lab *Lab, draws *tasks.Draws, day, i int) (values []float64) {
	for all := range slices.Chunk(draws.Quantities[day], len(lab.definition.Quantities)) {
		values = append(values, all[i])
	}
	return values
}

func bands(lab *Lab, draws *tasks.Draws, i int) (daily []result.Band) {
	for day := range lab.days {
		values := quantity(lab, draws, day, i)
		slices.Sort(values)
		daily = append(daily, result.Band{
			Mean: stat.Mean(values, nil), Low: stat.Quantile(tail, stat.LinInterp, values, nil), High: stat.Quantile(1-tail, stat.LinInterp, values, nil),
		})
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
