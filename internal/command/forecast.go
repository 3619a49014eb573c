package command

import (
	"context"
	"slices"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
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
