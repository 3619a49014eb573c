package command

import (
	"context"

	"github.com/sboed/sboed/internal/result"
)

// Infer describes the fit of the scans, and what follows from it.
func Infer(ctx context.Context, lab *Lab) (*result.Inference, *result.Fields, error) {
	b := lab.belief
	survey := startSurvey(ctx, lab, b.scans.Days())
	outlook, projected, err := project(ctx, lab)
	lab.spare("the forecast", err)
	fields, f, discretisation := survey.finish(b.scans, b.InformationGain())
	projected.addTo(fields, lab)
	return &result.Inference{Fit: *f, Forecast: outlook, Discretisation: discretisation, Record: lab.record()}, fields, ctx.Err()
}
