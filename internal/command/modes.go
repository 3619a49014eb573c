package command

import (
	"context"
	"slices"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// The random streams of the search for further modes.
const (
	startStream uint64 = 0x30de5 + iota
	trialStream
)

// mode is a peak of a posterior, in the experiment's coordinates.
type mode struct {
	*laplace.Posterior
	share float64 // of the posterior's mass
}

// adopt keeps the modes that have any mass to speak of, and the first as the belief's Gaussian.
func (b *belief) adopt(backend *tasks.Dispatcher, modes []*laplace.Posterior, shares []float64) {
	const leastShare = 0.005
	for i, p := range modes {
		if i == 0 || shares[i] >= leastShare {
			b.modes = append(b.modes, mode{backend.Expand(p), shares[i]})
		}
	}
	if len(modes) > 0 {
		b.Posterior, b.reduced.Gaussian = b.modes[0].Posterior, modes[0]
	}
}

// startsBeside returns a point and some draws from the prior: as many as asked if the
// unknowns are few, and else one, since each search is then dear.
func startsBeside(z []float32, draws int, seed, index uint64) kernel.Matrix {
	if len(z) > mostNestedUnknowns {
		draws = 1
	}
	starts := kernel.NewMatrix(1+draws, len(z))
	laplace.FillNormal(laplace.NewStream(seed, startStream, index), starts.Data)
	copy(starts.Row(0), z)
	return starts
}

// lookAround fits a simulator's scans again from other starts.
func (b *belief) lookAround(ctx context.Context, backend *tasks.Dispatcher, seed uint64) error {
	const draws = 7
	starts := startsBeside(b.reduced.Gaussian.MAP, draws, seed, 0)
	found, err := backend.Modes(ctx, []pool.Search{{Data: backend.ReduceScans(b.scans), Starts: starts}})
	// Where it is still the only mode, the first fit keeps its count of steps.
	if err == nil && len(found[0]) > 0 && (len(found[0]) > 1 || found[0][0].Stop == laplace.Converged && b.Stop != laplace.Converged) {
		b.adopt(backend, found[0], laplace.Shares(found[0]))
	}
	return err
}

// modesAfter simulates the best design on a few subjects, and returns how the mass of
// each one's posterior divides among its modes.
func modesAfter(ctx context.Context, lab *Lab, plan *design.Plan, scans laplace.Data) ([][]float64, error) {
	const draws = 3
	backend, subjects := lab.backend, 4
	if backend.Dims().Parameters > mostNestedUnknowns {
		subjects = 2
	}
	if lab.Options.Policy == design.Static {
		scans = nil
	}
	rng, truths := laplace.NewStream(lab.Options.Seed, trialStream), kernel.NewMatrix(subjects, backend.Dims().Parameters)
	laplace.FillNormal(rng, truths.Data)
	plan.Posterior.Transform(truths)
	outcomes, err := backend.Outcomes(ctx, truths)
	if err != nil {
		return nil, err
	}
	var searches []pool.Search
	for i, o := range outcomes {
		data := design.Sample{}.Data(plan.Best(), backend.ReduceScans(scans))
		for k := len(scans); k < len(data) && o.Err == nil; k++ {
			data[k].Values = slices.Clone(o.Outputs.Row(data[k].Day))
			laplace.LikelihoodOf(backend.Model()).Draw(data[k].Day, data[k].Values, rng)
		}
		if o.Err == nil {
			searches = append(searches, pool.Search{Data: data, Starts: startsBeside(truths.Row(i), draws, lab.Options.Seed, uint64(1+i))})
		}
	}
	found, err := backend.Modes(ctx, searches)
	return each.Map(found, laplace.Shares), err
}

// describeModes returns nil for a belief of one mode, and else warns of them.
func describeModes(lab *Lab, b belief) []result.Mode {
	if len(b.modes) < 2 {
		return nil
	}
	modes := each.Map(b.modes, func(m mode) result.Mode {
		described := result.Mode{Share: m.share, Misfit: m.Misfit / float64(b.scans.Count()), Values: map[string]float64{}}
		for _, s := range lab.experiment.Unknowns().Scalars {
			described.Values[s.Name] = s.At(m.MAP)
		}
		return described
	})
	lab.warn(check.Modes(modes, b.pool != nil))
	return modes
}
