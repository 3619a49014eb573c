package command

import (
	"context"
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// fewestEffective asks a pool for no more draws than tempering leaves, which serves
// a result that is averaged over many subjects.
const fewestEffective = 1

// fitPool returns the belief of the nested estimator, in which so many draws count.
func fitPool(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data, effective int) (belief, error) {
	draws, err := backend.Pool(r.Options.InnerSamples, r.Options.Seed).Given(ctx, backend.ReduceScans(scans), effective)
	if err != nil {
		return belief{}, fmt.Errorf("fitting the scans of days %v: %w", r.daysAt(scans.Days()), err)
	}
	gaussian := draws.Gaussian()
	return belief{scans: scans, Posterior: backend.Expand(gaussian), reduced: tasks.Belief{Gaussian: gaussian}, pool: draws}, nil
}

// believePool adds the pool's draws and its modes, of which the highest is the MAP point.
func believePool(ctx context.Context, backend *tasks.Dispatcher, r *Request, scans laplace.Data) (belief, error) {
	const leastDraws = 4096 // for intervals, which cost no solve
	b, err := fitPool(ctx, backend, r, scans, r.Options.EffectiveDraws)
	if err != nil {
		return b, err
	}
	b.reduced.Draws = b.pool.Draws(max(r.Draws, leastDraws))
	modes, shares, err := b.pool.Modes(ctx)
	b.adopt(backend, modes, shares)
	return b, err
}

// InformationGain is that of the pool, if there is one. Where that cannot tell it from the
// gain of a single Gaussian, the Gaussian's is taken, which has no sampling error.
func (b belief) InformationGain() float64 {
	gaussian := b.Posterior.InformationGain()
	if b.pool == nil || len(b.modes) == 1 && math.Abs(b.pool.Gain-gaussian) <= 2*b.pool.StdErr {
		return gaussian
	}
	return b.pool.Gain
}

// spreadSubjects has a count of subjects cover a prior of few unknowns evenly. Their mean is
// then nearer the truth than its standard error, which takes them as random, says.
func spreadSubjects(lab *Lab, count int) {
	if lab.Options.Estimator == design.Nested && len(lab.belief.scans) == 0 {
		lab.belief.reduced.Draws = kernel.NewMatrix(count, lab.backend.Dims().Parameters)
		laplace.FillEvenly(laplace.NewStream(lab.Options.Seed, truthStream), lab.belief.reduced.Draws)
	}
}

// gainOffset returns what a plan after so many scans must add to its gains, for them to begin
// at the belief's.
func (lab *Lab) gainOffset(scanned int) float64 {
	if b := lab.belief; b.pool != nil && scanned == len(b.scans) && lab.Options.Policy != design.Static {
		return b.InformationGain() - b.pool.Gain
	}
	return 0
}

// judgePool describes the draws of the nested estimator, or returns nil for any other.
func judgePool(lab *Lab, draws *pool.Belief) *result.Pool {
	if draws == nil {
		return nil
	}
	lab.warn(check.Pool(draws.Effective, lab.Options.EffectiveDraws), check.FailedDraws(draws.Failed, draws.Solves, draws.Failure))
	return &result.Pool{Draws: draws.Solves, Failed: draws.Failed, Effective: math.Round(draws.Effective)}
}

// judgeEstimator warns where the best design's gain is in doubt.
func judgeEstimator(ctx context.Context, lab *Lab, where string, plan *design.Plan, scans laplace.Data) {
	best := plan.Ranking[0]
	switch lab.Options.Estimator {
	case design.Nested:
		lab.warn(check.Bounds(where, best.Bounds))
		return
	case design.Importance:
		lab.warn(check.Importance(where, best.EffectiveSamples, lab.Options.InnerSamples))
	default:
	}
	if lab.Study.Served != "" && plan.Scanned == len(lab.belief.scans) {
		shares, err := modesAfter(ctx, lab, plan, scans)
		if !lab.spare(where+": the search for further modes", err) {
			lab.warn(check.HiddenModes(where, shares))
		}
	}
}
