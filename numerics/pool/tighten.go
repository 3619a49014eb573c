package pool

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// fewEffective draws are too few to stand for a sample's posterior.
	fewEffective = 8
	// proposed is how many are then drawn at its modes.
	proposed = 64
	// tightenedAtOnce bounds the samples whose solves are held.
	tightenedAtOnce = 128
)

// doubt is a sample whose posterior falls between the belief's draws.
type doubt struct {
	sample   int
	data     laplace.Data // the past scans, and its own
	proposal mixture
}

// Tighten is Price for one design, but where few draws count it searches for the modes
// of a sample's posterior, and solves further draws there. The searches never start from
// the sample itself, so the bounds stay bounds: where they miss its mode, the two part.
func (b *Belief) Tighten(ctx context.Context, design laplace.Data, target Target, first, end int, record func(sample int, value Value)) error {
	p := b.newPricing([]laplace.Data{design}, target).newPricer()
	for ; first < end; first += tightenedAtOnce {
		var doubts []doubt
		var searches []Search
		for sample := first; sample < min(first+tightenedAtOnce, end); sample++ {
			p.begin(sample)
			if value := p.price(0); value.Effective >= fewEffective || len(design) == 0 {
				record(sample, value)
				continue
			}
			data := slices.Concat(b.cloud.scans, design)
			for i, v := range visitsOf(design) {
				data[len(b.cloud.scans)+i].Values = p.valuesOn(v)
			}
			doubts, searches = append(doubts, doubt{sample: sample, data: data}), append(searches, Search{data, p.starts()})
		}
		if err := p.resolve(ctx, doubts, searches, record); err != nil {
			return err
		}
	}
	return nil
}

// starts returns the heaviest draws after the design, other than the sample.
func (p *pricer) starts() kernel.Matrix {
	logs := make([]float64, len(p.members))
	convert(logs, p.logs[:len(logs)])
	starts := kernel.NewMatrix(min(max(16/p.Points.Cols, 4), len(logs)-1), p.Points.Cols)
	for i, taken := 0, p.own; i < starts.Rows; i++ {
		logs[taken] = math.Inf(-1)
		taken = floats.MaxIdx(logs)
		copy(starts.Row(i), p.Points.Row(taken))
	}
	return starts
}

func (p *pricer) resolve(ctx context.Context, doubts []doubt, searches []Search, record func(int, Value)) error {
	c, d := p.cloud, p.Points.Cols
	modes, err := c.source.Modes(ctx, searches)
	if err != nil {
		return err
	}
	var values []float32
	ends := []int{0}
	for i := range doubts {
		doubts[i].proposal = atModes(modes[i], proposed)
		values = append(values, doubts[i].proposal.draw(laplace.NewStream(c.seed, proposalStream, uint64(len(c.scans)), uint64(doubts[i].sample))).Data...)
		ends = append(ends, len(values)/d)
	}
	points := kernel.View(len(values)/d, d, values)
	outcomes, err := c.source.Outcomes(ctx, points)
	if err != nil {
		return err
	}
	for i, doubt := range doubts {
		members, scratch := slices.Clone(p.members), make([]float32, c.dims.Outputs)
		for j := ends[i]; j < ends[i+1]; j++ {
			if draw, solved := newDraw(points.Row(j), &outcomes[j]); solved {
				members = append(members, member{draw: draw, past: c.misfit(draw, c.scans, scratch)})
			}
		}
		record(doubt.sample, p.valueAmong(members, doubt))
	}
	return nil
}

// valueAmong is price with the belief's members, and after them the proposal's. The two
// kinds share each place by the balance heuristic: in proportion to their draws there.
func (p *pricer) valueAmong(members []member, d doubt) Value {
	c, own := p.cloud, p.pick(d.sample)
	weights, logDensities, scratch := make([]float64, len(members)), make([]float64, len(members)), make([]float32, c.dims.Outputs)
	for i, m := range members {
		logCrowding := floats.LogSumExp([]float64{math.Log(p.Effective) + p.logDensity(m), math.Log(d.proposal.crowding(m.z))})
		logDensities[i] = p.logDensity(m) - c.misfit(m.draw, d.data[len(c.scans):], scratch)/2
		if weights[i] = logDensities[i] - logCrowding; i < len(p.Weights) {
			weights[i] += math.Log(p.Effective * p.Weights[i])
		}
	}
	logOthers := floats.LogSumExp(slices.Delete(slices.Clone(weights), own, own+1))
	logTotal := normalise(weights)
	lower := p.Gain + floats.Dot(weights, logDensities) - logTotal - p.meanLog
	v := Value{Lower: lower, Upper: lower + logTotal - logOthers, Effective: effectiveOf(weights)}
	targets, coordinates := slices.Clone(p.targets), make([]float64, len(members))
	for _, m := range members[len(targets):] {
		targets = append(targets, p.targetOf(m.draw))
	}
	for k := range targets[0] {
		for i := range targets {
			coordinates[i] = targets[i][k]
		}
		v.Variance += stat.PopVariance(coordinates, weights)
	}
	return v
}
