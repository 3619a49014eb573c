package tasks

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/metrics"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/sampler"
)

// A Gaussian serves up to this [sampler.Excess]. The MAP point goes far astray by trading
// scalars against a field, so a field alone is allowed more.
const harmlessExcess, harmlessForField = 0.15, 2

// Sampling says when and how a dispatcher draws from a posterior itself. Its zero
// value never does.
type Sampling struct {
	// Always samples even where the Gaussian would serve.
	Always bool
	// Chains are shared out among teams of one batch each.
	Chains int
	Draws  int
	Budget int // as in [sampler.Options]; 0 goes by the size of the model
}

// SamplingBy returns a dispatcher that samples so.
func (d *Dispatcher) SamplingBy(s Sampling) *Dispatcher {
	v := d.variant(d.View)
	v.sampling = s
	return v
}

// patience bounds a MAP search that chains will follow, since they need only a point near
// its end. It goes by size, so that a search that crawls takes about as long as they do.
func (d *Dispatcher) patience() int {
	const least, work = 100, 4e6
	if d.sampling.Chains == 0 {
		return 0
	}
	return max(least, work/d.size())
}

// size is that of a solve: the nodes of a mesh, or else the unknowns.
func (d *Dispatcher) size() int {
	if m := d.Experiment.Unknowns().Mesh; m != nil && d.Surrogate == nil {
		return max(m.NumNodes(), d.Dims().Parameters)
	}
	return d.Dims().Parameters
}

// budget gives a small model more gradients, unless its points are solved one by one.
func (d *Dispatcher) budget() int {
	const least, most, work = 600, 4000, 4e6
	if d.Dims().Batch > 1 {
		return cmp.Or(d.sampling.Budget, min(max(least, work/d.size()), most))
	}
	return cmp.Or(d.sampling.Budget, least)
}

// Serves reports whether the Gaussian that Condition gave for scans can stand for their posterior.
func (d *Dispatcher) Serves(ctx context.Context, scans laplace.Data, gaussian *laplace.Posterior) (bool, error) {
	if gaussian.Stop != laplace.Converged {
		return false, nil
	}
	excess, err := d.number(ctx, "checking the Gaussian by "+d.Backend(), excessKind, d.orderFor(scans), &design.Stage{Scans: scans, Posterior: gaussian})
	if err != nil {
		return false, err
	}
	if unknowns := d.Experiment.Unknowns(); unknowns.Mesh != nil && unknowns.Scalars == nil {
		return excess <= harmlessForField, nil
	}
	return excess <= harmlessExcess, nil
}

// Chains returns draws from the posterior of scans, given the Gaussian that Condition gave,
// or nil where that is used instead. Each round of each team is a task.
func (d *Dispatcher) Chains(ctx context.Context, scans laplace.Data, gaussian *laplace.Posterior, seed uint64) (*sampler.Result, error) {
	s := d.sampling
	if s.Chains == 0 {
		return nil, nil
	}
	if !s.Always {
		if serves, err := d.Serves(ctx, scans, gaussian); serves || err != nil {
			return nil, err
		}
	}
	stage := d.coordinator.Put(marshal(encodeStage(&design.Stage{Scans: scans, Draws: d.watched(gaussian)})))
	defer d.coordinator.Release(stage)
	state := "warming up"
	o := sampler.Options{Seed: seed, Teams: s.Chains / kernel.Lanes, Chains: kernel.Lanes, Draws: s.Draws, Budget: d.budget()}
	o.AfterRound = func(now sampler.Diagnostics) {
		state = fmt.Sprintf("R-hat %.2f, %.0f effective draws", now.RHat, now.EffectiveDraws)
		d.coordinator.Metrics().SetChains(metrics.Chains{Count: now.Chains, RHat: now.RHat, EffectiveDraws: now.EffectiveDraws})
	}
	return sampler.Run(ctx, gaussian, o, func(ctx context.Context, teams []sampler.Team, round sampler.Round) ([]sampler.Team, []sampler.Record, error) {
		if !round.WarmUp && state == "warming up" {
			state = "first draws"
		}
		label := fmt.Sprintf("%d chains by %s, round %d (%s)", s.Chains, d.Backend(), round.Index+1, state)
		return d.advance(ctx, label, &wire.Order{Definition: d.orderFor(scans).GetDefinition(), Stage: stage}, teams, round)
	})
}

// watched returns the rows by whose products with the draws the chains are judged: those of the
// scalars, or else the directions that the scans inform most.
func (d *Dispatcher) watched(gaussian *laplace.Posterior) kernel.Matrix {
	const mostScalars, directions = 32, 4
	scalars := d.Experiment.Unknowns().Scalars
	if len(scalars) == 0 || len(scalars) > mostScalars {
		return gaussian.Eigenvectors.RowRange(0, min(directions, gaussian.Eigenvectors.Rows))
	}
	rows := kernel.NewMatrix(len(scalars), len(gaussian.MAP))
	for i, s := range scalars {
		copy(rows.Row(i), d.ReduceParameter(s.Gradient))
	}
	return rows
}

// Sample returns the subjects of a stage, from the same draws as Chains gives.
func (d *Dispatcher) Sample(ctx context.Context, scans laplace.Data, gaussian *laplace.Posterior, options design.Options) (kernel.Matrix, error) {
	chains, err := d.Chains(ctx, scans, gaussian, options.Seed)
	if chains == nil {
		return kernel.Matrix{}, err
	}
	// The last draws are each of another chain, and furthest from the start.
	all := chains.Draws
	subjects := kernel.NewMatrix(min(options.Samples, all.Rows), all.Cols)
	for i := range subjects.Rows {
		copy(subjects.Row(i), all.Row(all.Rows-1-i))
	}
	return subjects, nil
}
