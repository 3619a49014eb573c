package command

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
	"github.com/sboed/sboed/numerics/sampler"
)

// belief is what some scans say, in the experiment's coordinates.
type belief struct {
	scans laplace.Data
	*laplace.Posterior
	reduced tasks.Belief         // in the backend's coordinates
	chains  *sampler.Diagnostics // nil unless chains gave its draws
	pool    *pool.Belief         // nil unless the estimator is nested
	modes   []mode               // where they were sought, the highest first
	doubt   string               // of a Gaussian that is used for want of gradients

	noiseSource result.NoiseSource // of an estimated noise
	fieldFactor float64            // on the field's prior variance, if that was estimated
}

// fit returns the Gaussian belief after scans, or a rough pool, or the prior if there are none.
func fit(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data) (belief, error) {
	if len(scans) == 0 {
		return belief{Posterior: laplace.Prior(backend.Experiment.Dims()), reduced: tasks.Belief{Gaussian: laplace.Prior(backend.Dims())}}, nil
	} else if r.Options.Estimator == design.Nested {
		return fitPool(ctx, backend, r, scans, fewestEffective)
	}
	reduced, err := backend.Condition(ctx, backend.ReduceScans(scans), r.Options)
	if err != nil {
		return belief{}, err
	}
	if reduced.Stop == laplace.Failed {
		return belief{}, fmt.Errorf("fitting the scans of days %v: %w", r.daysAt(scans.Days()), reduced.Err)
	}
	return belief{scans: scans, Posterior: backend.Expand(reduced), reduced: tasks.Belief{Gaussian: reduced}}, nil
}

// believe is fit, with draws from the posterior itself where the backend samples it.
func believe(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data) (belief, error) {
	if r.Options.Estimator == design.Nested && len(scans) > 0 {
		return believePool(ctx, backend, r, scans)
	}
	b, err := fit(ctx, backend, r, scans)
	if err != nil || len(scans) == 0 {
		return b, err
	}
	return b.sampled(ctx, backend, r)
}

// sampled adds those draws to the Gaussian belief after some scans.
func (b belief) sampled(ctx context.Context, backend *tasks.Dispatcher, r *Request) (belief, error) {
	scans := b.scans
	if r.Study.Served != "" {
		if err := b.lookAround(ctx, backend, r.Options.Seed); err != nil {
			return b, err
		}
	}
	chains, err := backend.Chains(ctx, backend.ReduceScans(scans), b.reduced.Gaussian, r.Options.Seed)
	if err != nil {
		return b, fmt.Errorf("drawing from the posterior of the scans of days %v: %w", r.daysAt(scans.Days()), err)
	}
	if chains != nil {
		b.reduced.Draws, b.chains = chains.Draws, &chains.Diagnostics
	} else if r.definition.Differenced && r.Study.Sampling.Posterior == "" && b.Stop == laplace.Converged {
		serves, err := backend.Serves(ctx, backend.ReduceScans(scans), b.reduced.Gaussian)
		b.doubt = check.Gaussian(serves)
		return b, err
	}
	return b, nil
}

// sampling says how the request's posteriors are sampled. Derivatives by differences are
// too dear for that, unless the user asks.
func (r *Request) sampling() tasks.Sampling {
	s := r.Study.Sampling
	if r.Options.Estimator == design.Nested || s.Posterior == study.Laplace || s.Posterior == "" && r.definition.Differenced && r.Backend != experiment.LANO {
		return tasks.Sampling{}
	}
	draws := max(r.Draws, defaultDraws)
	if r.Plans {
		draws = max(draws, r.Options.Samples)
	}
	return tasks.Sampling{Always: s.Posterior == study.Sampled, Chains: s.Chains, Draws: draws, Budget: s.Gradients}
}

// draws returns those of the posterior itself in the experiment's coordinates, or nil.
func (b belief) draws(view *experiment.View, seed uint64) (points [][]float32) {
	for i := range b.reduced.Draws.Rows {
		points = append(points, view.Lift(b.reduced.Draws.Row(i), seed, i))
	}
	return points
}

// parameter returns the MAP point in the user's coordinates, or nil for the prior mean.
func (b belief) parameter(e experiment.Experiment) []float64 {
	if len(b.scans) == 0 {
		return nil
	}
	return experiment.Parameter(e, b.MAP)
}

// fitSubject fits the user's scans. It returns the dispatcher of that fit, for which
// the journal then has it.
func fitSubject(ctx context.Context, backend *tasks.Dispatcher, r *Request) (b belief, fitter *tasks.Dispatcher, err error) {
	scans := each.Map(r.fitted, func(s study.Scan) laplace.Observation { return backend.Experiment.Observe(r.position(s.Day), s) })
	t := newTuning(backend, r, scans)
	if err := t.settle(ctx); err != nil {
		return b, nil, fmt.Errorf("estimating the variances: %w", err)
	}
	// The latest scan seldom raises the noise, so another worker fits meanwhile.
	var gaussian func() (belief, error)
	if settled := t.fitter; t.reader != nil && r.Options.Estimator != design.Nested {
		gaussian = later(func() (belief, error) { return fit(ctx, settled, r, scans) })
	}
	isRaised, err := t.tryLatest(ctx)
	if gaussian != nil {
		var errOfFit error
		if b, errOfFit = gaussian(); !isRaised {
			err = cmp.Or(err, errOfFit)
		}
	}
	switch {
	case err != nil:
	case gaussian == nil || isRaised:
		b, err = believe(ctx, t.fitter, r, scans)
	default:
		b, err = b.sampled(ctx, t.fitter, r)
	}
	b.noiseSource, b.fieldFactor = t.noise.source, t.field
	return b, t.fitter, err
}
