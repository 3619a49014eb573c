package sampler

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Chains have converged when every watched quantity has at most this R-hat and at least
// so many effective draws, and at most this share of trajectories diverged.
const (
	GoodRHat           = 1.1
	GoodEffectiveDraws = 100
	GoodDivergences    = 0.01
)

// The trajectories of a round. Those of the warm-up are few, since chains that are far
// from the posterior's mass get on fastest just after new eigenpairs.
const warmUpLength, roundLength = 3, 12

// The warm-up lasts for at least fewestWarmUps rounds, and then until no watched quantity's mean
// moves by more than settled of its deviations in a round, or half the budget is spent.
const fewestWarmUps, settled = 2, 0.75

// Options are the choices of Run.
type Options struct {
	Seed          uint64
	Teams, Chains int // the second is of each team
	Draws         int // to return
	// Budget is the number of gradients of one team after which no further round begins,
	// once there are enough draws.
	Budget int
	// AfterRound, if it is not nil, hears how the chains are doing.
	AfterRound func(Diagnostics)
}

// Mover calls Advance for each team. Number i has the round with Team set to i.
type Mover func(ctx context.Context, teams []Team, round Round) ([]Team, []Record, error)

// Result holds draws from a posterior, and says whether to trust them.
type Result struct {
	Draws kernel.Matrix // row i is of chain i mod Chains
	Diagnostics
}

// Diagnostics are of the rounds that the draws come from.
type Diagnostics struct {
	Chains                    int
	Mixing                        // of the worst quantity
	Trajectories, Divergences int // of all chains together
	Gradients                 int // of the busiest team, warm-up included
}

// Converged reports whether the diagnostics are good.
func (d Diagnostics) Converged() bool {
	return d.RHat <= GoodRHat && d.EffectiveDraws >= GoodEffectiveDraws && float64(d.Divergences) <= GoodDivergences*float64(d.Trajectories)
}

// Run starts chains at a point near the MAP point, whose eigenvalues it reads, and moves
// them round by round until they have converged or spent their budget.
func Run(ctx context.Context, start *laplace.Posterior, o Options, move Mover) (*Result, error) {
	teams, gradients := slices.Repeat([]Team{firstTeam(start, o.Chains)}, o.Teams), make([]int, o.Teams)
	var history [][]Record
	var last []Record
	round, rounds := Round{Seed: o.Seed, Trajectories: warmUpLength, WarmUp: true}, 0
	for ; ; round.Index++ {
		moved, records, err := move(ctx, teams, round)
		if teams = moved; err != nil {
			return nil, err
		}
		shareStep(teams)
		for i, record := range records {
			gradients[i] += record.Gradients
		}
		if round.WarmUp {
			if round.Index+1 >= fewestWarmUps && (drift(last, records, o.Chains) <= settled || 2*slices.Max(gradients) >= o.Budget) {
				round.Trajectories, round.WarmUp = roundLength, false
			}
			last = records
			continue
		}
		// The first third of the rounds counts as more warm-up.
		history, rounds = append(history, records), rounds+1
		history = slices.Delete(history, 0, len(history)-(rounds-rounds/3))
		d := diagnose(history, o.Chains)
		if d.Gradients = slices.Max(gradients); o.AfterRound != nil {
			o.AfterRound(d)
		}
		if d.Trajectories >= o.Draws && (d.Converged() || d.Gradients >= o.Budget) {
			return &Result{gather(history, o), d}, nil
		}
	}
}

// shareStep gives all teams the geometric mean of their steps, so that none waits for another.
func shareStep(teams []Team) {
	logStep := 0.0
	for _, team := range teams {
		logStep += math.Log(team.Step) / float64(len(teams))
	}
	for i := range teams {
		teams[i].Step = math.Exp(logStep)
	}
}

// firstTeam has a step that suits the stiffest direction that the first metric leaves out.
func firstTeam(start *laplace.Posterior, chains int) Team {
	team := Team{Points: kernel.NewMatrix(chains, len(start.MAP)), Anchor: start.MAP, Rank: rankAfter(start.Eigenvalues), Step: 0.25}
	addToRows(team.Points, 1, start.MAP)
	if count := len(start.Eigenvalues); count > 0 && count < len(start.MAP) {
		team.Step = min(team.Step, 1/math.Sqrt(1+start.Eigenvalues[min(count, team.Rank)-1]))
	}
	return team
}

// eachTime visits the rows that each team has at one time, then those at the next.
func eachTime(history [][]Record, chains int, of func(Record) kernel.Matrix, visit func(rows kernel.Matrix)) {
	for _, records := range history {
		for first := 0; first < of(records[0]).Rows; first += chains {
			for _, record := range records {
				visit(of(record).RowRange(first, first+chains))
			}
		}
	}
}

// series returns a watched quantity of every chain at one time, then at the next.
func series(history [][]Record, chains, quantity int) (values []float64) {
	eachTime(history, chains, func(r Record) kernel.Matrix { return r.Watched }, func(rows kernel.Matrix) {
		for i := range rows.Rows {
			values = append(values, float64(rows.Row(i)[quantity]))
		}
	})
	return values
}

// drift returns how far a quantity's mean has moved at most between the ends of two rounds,
// in its deviations.
func drift(before, after []Record, chains int) (most float64) {
	for quantity := range after[0].Watched.Cols {
		atEnd := func(records []Record) (mean, deviation float64) {
			values := series([][]Record{records}, chains, quantity)
			return stat.MeanStdDev(values[len(values)-chains*len(records):], nil)
		}
		was, _ := atEnd(before)
		if mean, deviation := atEnd(after); mean != was {
			most = max(most, math.Abs(mean-was)/deviation)
		}
	}
	return most
}

func diagnose(history [][]Record, chains int) Diagnostics {
	d := Diagnostics{Chains: chains * len(history[0]), Mixing: Mixing{RHat: 1, EffectiveDraws: math.Inf(1)}}
	for _, record := range slices.Concat(history...) {
		d.Trajectories, d.Divergences = d.Trajectories+record.Watched.Rows, d.Divergences+record.Divergences
	}
	for quantity := range history[0][0].Watched.Cols {
		m := MixingOf(series(history, chains, quantity), d.Chains)
		d.RHat, d.EffectiveDraws = max(d.RHat, m.RHat), min(d.EffectiveDraws, m.EffectiveDraws)
	}
	return d
}

// gather takes the draws of times that are evenly spread over the rounds.
func gather(history [][]Record, o Options) kernel.Matrix {
	var blocks []kernel.Matrix
	eachTime(history, o.Chains, func(r Record) kernel.Matrix { return r.Draws }, func(rows kernel.Matrix) { blocks = append(blocks, rows) })
	chains, times := o.Teams*o.Chains, len(blocks)/o.Teams
	draws, wanted := kernel.NewMatrix(o.Draws, blocks[0].Cols), (o.Draws+chains-1)/chains
	for i := range draws.Rows {
		time, chain := (i/chains+1)*times/wanted-1, i%chains
		copy(draws.Row(i), blocks[time*o.Teams+chain/o.Chains].Row(chain%o.Chains))
	}
	return draws
}
