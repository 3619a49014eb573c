package command

import (
	"context"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
)

// Inferred holds the nodal results of Infer.
type Inferred struct {
	MAP, PriorDeviation, PosteriorDeviation []float64
}

// Infer fits the scans.
func Infer(ctx context.Context, lab *Lab) (*result.Inference, *Inferred, error) {
	scans := observations(lab)
	p, err := fit(ctx, lab, scans)
	if err != nil {
		return nil, nil, err
	}
	variance, err := lab.exact.PriorVariance(ctx)
	if err != nil {
		return nil, nil, err
	}
	misfit := judgeFit(lab, scans, p)
	inference := &result.Inference{
		Days: lab.daysAt(scans.Days()), InformationGain: p.InformationGain(), EigenvalueTerm: p.EigenvalueTerm, MAPTerm: p.MAPTerm,
		Eigenvalues: p.Eigenvalues, Converged: p.Stop == laplace.Converged,
		NewtonIterations: p.NewtonIterations, CGIterations: p.CGIterations, Misfit: misfit, Record: lab.record(),
	}
	return inference, &Inferred{
		MAP:                experiment.Parameter(lab.experiment, p.MAP),
		PriorDeviation:     experiment.Deviations(lab.experiment, variance, new(laplace.Posterior)),
		PosteriorDeviation: experiment.Deviations(lab.experiment, variance, p),
	}, nil
}
