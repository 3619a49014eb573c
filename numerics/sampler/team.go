// Package sampler draws from the posterior of a differentiable model by Hamiltonian
// Monte Carlo. Chains move in teams, each of which shares its solves and
// a Gaussian that resembles the posterior. Teams share only the length of their steps, so they
// may run anywhere, and that they agree is evidence that they have converged.
package sampler

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	stream = 0x5a3b1e
	// The step is tuned toward this acceptance, at which about three proposals in four pass.
	wantedAcceptance = 0.85
	longestStep      = trajectoryLength / 3
	mostAnchors      = 2 // that a round tries after its first
)

// Team is the state of some chains between two rounds.
type Team struct {
	Points kernel.Matrix // of each chain
	Anchor []float32     // where the next round takes its eigenpairs
	Rank   int           // how many it takes
	Step   float64
}

// Round is a piece of work for a team.
type Round struct {
	Seed         uint64
	Team, Index  int
	Trajectories int
	// WarmUp asks for no draws. The step is then tuned after each trajectory.
	WarmUp bool
}

// Record is what a team met in a round.
type Record struct {
	// Draws has the point of each chain after the first trajectory, then after the next.
	Draws kernel.Matrix
	// Watched has a row for each such point, in the warm-up too: its misfit, and its product with each row that is watched.
	Watched kernel.Matrix
	// Gradients counts those of the team as a whole, and Divergences those of each chain.
	Gradients, Divergences int
}

// Advance takes a team through a round. Its result depends on its arguments alone.
func Advance(inverter *laplace.Inverter, data laplace.Data, watch kernel.Matrix, team Team, round Round) (Team, Record, error) {
	g, rank, err := newIntegrator(inverter, data, watch, team)
	if err != nil {
		return Team{}, Record{}, err
	}
	chains, rng := team.Points.Rows, laplace.NewStream(round.Seed, stream, uint64(round.Team), uint64(round.Index))
	outcomes := g.travel(team.Step, rng)
	// The chains' mean lies off a curved ridge, which may be traced wrongly from there. A chain lies on it.
	for try := 0; try < mostAnchors && !round.WarmUp && len(g.metric.bends) > 0 && divergences(outcomes) > 1; try++ {
		spent := g.gradients
		team.Points, team.Anchor = g.now.z, g.now.z.Row(rng.IntN(chains))
		if g, rank, err = newIntegrator(inverter, data, watch, team); err != nil {
			return Team{}, Record{}, err
		}
		g.gradients += spent
		outcomes = g.travel(team.Step, rng)
	}
	next := Team{Points: g.now.z, Rank: rank, Step: team.Step}
	record := Record{Watched: kernel.NewMatrix(round.Trajectories*chains, 1+watch.Rows)}
	if !round.WarmUp {
		record.Draws = kernel.NewMatrix(round.Trajectories*chains, team.Points.Cols)
	}
	moves, accepted := make([]int, chains), 0.0
	for t := range round.Trajectories {
		if t > 0 {
			outcomes = g.travel(next.Step, rng)
		}
		record.count(outcomes, moves)
		if record.watch(t*chains, g.now, watch); round.WarmUp {
			next.Step = tuned(next.Step, acceptance(outcomes))
		} else {
			accepted += acceptance(outcomes) / float64(round.Trajectories)
			record.Draws.RowRange(t*chains, (t+1)*chains).CopyFrom(g.now.z)
		}
	}
	rescue(g.now, moves, round.WarmUp, rng)
	if record.Gradients, next.Anchor = g.gradients, meanRow(g.now.z); !round.WarmUp {
		next.Anchor = meanRow(record.Draws.RowRange(record.Draws.Rows/2, record.Draws.Rows))
		next.Step = min(tuned(next.Step, accepted), safe(next.Step, record))
	}
	return next, record, nil
}

// newIntegrator finds the metric at the team's anchor, and the rank for the next one.
func newIntegrator(inverter *laplace.Inverter, data laplace.Data, watch kernel.Matrix, team Team) (_ *integrator, rank int, err error) {
	inverter.Options = laplace.Options{Rank: min(team.Rank, team.Points.Cols)}
	gaussian := inverter.Expect(team.Anchor, data)
	if gaussian.Err != nil {
		return nil, 0, fmt.Errorf("amid the chains: %w", gaussian.Err)
	}
	chains, parameters := team.Points.Rows, team.Points.Cols
	g := &integrator{
		objective: inverter.Objective(data), metric: newMetric(gaussian), gradients: 1,
		now: newPhase(chains, parameters), next: newPhase(chains, parameters),
		velocity: kernel.NewMatrix(chains, parameters), kept: kernel.NewMatrix(1, parameters),
	}
	g.metric.bends = g.metric.findBends(g.objective, watch)
	g.now.z.CopyFrom(team.Points)
	if err := cmp.Or(g.objective.Evaluate(g.now.z, g.now.misfits, g.now.force)...); err != nil {
		return nil, 0, fmt.Errorf("at a chain's point: %w", err)
	}
	g.metric.whiten(g.now.w, g.now.z)
	g.metric.toForces(g.now.force, g.now.w)
	g.metric.recentre(g.now.w, g.now.force)
	return g, rankAfter(gaussian.Eigenvalues), nil
}

func (r *Record) count(outcomes []outcome, moves []int) {
	for i, o := range outcomes {
		if o.moved {
			moves[i]++
		}
	}
	r.Divergences += divergences(outcomes)
}

func divergences(outcomes []outcome) (count int) {
	for _, o := range outcomes {
		if o.diverged {
			count++
		}
	}
	return count
}

func (r *Record) watch(first int, p phase, watch kernel.Matrix) {
	for i, misfit := range p.misfits {
		values := r.Watched.Row(first + i)
		values[0] = float32(misfit)
		for j := range watch.Rows {
			values[1+j] = float32(kernel.Dot(watch.Row(j), p.z.Row(i)))
		}
	}
}

// acceptance returns the mean chance of the proposals, without the worst quarter unless
// those diverged. A model whose output jumps, as with an adaptive solver, has some
// refused however short the step is.
func acceptance(outcomes []outcome) float64 {
	sorted := slices.SortedFunc(slices.Values(outcomes), func(a, b outcome) int { return cmp.Compare(a.chance, b.chance) })
	var chances []float64
	for i, o := range sorted {
		if o.diverged || i >= len(sorted)/4 {
			chances = append(chances, o.chance)
		}
	}
	return stat.Mean(chances, nil)
}

func tuned(step, accepted float64) float64 {
	const gain = 1.5
	return min(step*math.Exp(gain*(accepted-wantedAcceptance)), longestStep)
}

// safe returns the longest step that may follow a round. Chains keep out of a place where they diverge, which
// biases their draws, but that soon ends as the step shortens. It grows back slowly, since such a place may be seldom met.
func safe(step float64, r Record) float64 {
	const growth = 1.05
	if r.Divergences == 0 {
		return growth * step
	}
	return step * min(math.Pow(float64(r.Divergences)/float64(r.Draws.Rows)/(GoodDivergences/4), -0.2), 1)
}

// rescue gives another's point to each chain that never moved in a round, and in the
// warm-up to each that fits far worse than most.
func rescue(p phase, moves []int, warmUp bool, rng *rand.Rand) {
	const quartileRanges = 4
	sorted := slices.Sorted(slices.Values(p.misfits))
	lower, upper := stat.Quantile(0.25, stat.Empirical, sorted, nil), stat.Quantile(0.75, stat.Empirical, sorted, nil)
	var sound, stragglers []int
	for i, misfit := range p.misfits {
		if moves[i] > 0 && (!warmUp || misfit <= upper+quartileRanges*(upper-lower)) {
			sound = append(sound, i)
		} else {
			stragglers = append(stragglers, i)
		}
	}
	for _, i := range stragglers {
		if len(sound) > 0 {
			p.take(i, p, sound[rng.IntN(len(sound))])
		}
	}
}
