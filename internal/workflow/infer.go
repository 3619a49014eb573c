package workflow

import (
	"context"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
)

// Inferred holds the nodal results of Infer.
type Inferred struct {
	MAP, PriorDeviation, PosteriorDeviation []float64
}

// Infer fits the scans.
func (j *Job) Infer(ctx context.Context) (*result.Inference, *Inferred, error) {
	if err := j.useBackend(ctx); err != nil {
		return nil, nil, err
	}
	scans := j.data()
	p, err := j.fit(ctx, scans)
	if err != nil {
		return nil, nil, err
	}
	misfit, variance := j.checkFit(scans, p), j.exact.FEM.PriorVariance()
	inference := &result.Inference{
		Days: j.days(scans.Days()), InformationGain: p.InformationGain(), EigenvalueTerm: p.EigenvalueTerm, MAPTerm: p.MAPTerm,
		Eigenvalues: p.Eigenvalues, Converged: p.Stop == laplace.Converged,
		NewtonIterations: p.NewtonIterations, CGIterations: p.CGIterations, Misfit: misfit, Record: j.record(),
	}
	return inference, &Inferred{
		MAP: j.exact.Field(p.MAP), PriorDeviation: roots(variance), PosteriorDeviation: roots(j.exact.FEM.PosteriorVariance(variance, p)),
	}, nil
}
