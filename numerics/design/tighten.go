package design

import (
	"context"
	"slices"

	"github.com/sboed/sboed/numerics/pool"
)

// wideBounds is the width, in nats, beyond which Nested draws at the modes.
const wideBounds = 0.2

// tightened returns the table that a plan by Nested is read from, given that of its search.
// Where the best design's bounds part, it is valued by draws at the modes, and its rivals
// keep their gaps. Where the pool cannot even rank, because one draw has all the weight
// on most samples, Linear searches again, and its leaders are valued so.
func (t *table) tightened(ctx context.Context, s space) (*table, error) {
	_, best := t.contestants(s)
	if !t.isDoubtful(best) {
		return t, nil
	}
	effective := t.values(best, effectiveSamples)
	if slices.Sort(effective); effective[len(effective)/2] >= 2 {
		defer t.lendCorrections(s, best)
		return t, t.tighten(ctx, best)
	}
	stage := *t.stage
	stage.Estimator, stage.Draws = Linear, t.pool.belief.Draws(stage.Samples)
	guide := newTable(t.pool.Evaluator, &stage)
	guide.pool, guide.Tally = t.pool, t.Tally
	if err := guide.search(ctx, s); err != nil {
		return nil, err
	}
	return guide, guide.tightenLeaders(ctx, s, best.Design)
}

// tightenLeaders goes down a ranking by Linear, which sees one mode and so is apt to
// flatter, for as long as the next design might be the best. If the first does not settle
// that, the pool's favourite is tried too.
func (t *table) tightenLeaders(ctx context.Context, s space, favourite Design) error {
	const most = 3
	var finalists []*row
	var last *row
	ranking := t.plan(s).Ranking
	for _, e := range ranking[:min(most, len(ranking))] {
		rows := t.rowsOf([]Design{e.Design})
		if leader := t.leader(finalists); leader != nil {
			if t.merit(rows[0]) <= t.merit(leader)+2*t.correction(leader, nil, t.criterion()).StdErr && !rows[0].isTight {
				break
			}
			rows = t.rowsOf([]Design{e.Design, favourite})
		}
		if err := t.tighten(ctx, append(rows, t.now)...); err != nil {
			return err
		}
		finalists, last = append(finalists, rows...), rows[0]
	}
	t.lendCorrections(s, last)
	return nil
}

// isDoubtful reports whether a row of a plan by Nested needs draws at the modes.
func (t *table) isDoubtful(r *row) bool {
	return t.pool != nil && (t.stage.Estimator == Linear || MeanOf(t.values(r, slack)).Value > wideBounds)
}

func (t *table) tightenDoubtful(ctx context.Context, rows []*row) error {
	return t.tighten(ctx, slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return !t.isDoubtful(r) })...)
}

// tighten gives rows their own corrections. Few samples serve those of Linear, since all
// of them then need solves, and the two values go up and down together.
func (t *table) tighten(ctx context.Context, rows ...*row) error {
	samples := min(t.stage.Samples, 128)
	if t.stage.Estimator == Linear {
		samples = min(samples, 32)
	}
	for _, r := range rows {
		if r.isTight {
			continue
		}
		if err := t.fill(ctx, []*row{r}, t.stage.Samples); err != nil {
			return err
		}
		corrections := make([]storedScore, samples)
		err := t.pool.belief.Tighten(ctx, toCome(t.stage, r.Design), t.pool.target, 0, samples, func(sample int, value pool.Value) {
			for m, score := range store(t.pool.scoreOf(value)) {
				corrections[sample][m] = score - r.scores[sample][m]
			}
		})
		if err != nil {
			return err
		}
		r.corrections, r.isTight = corrections, true
	}
	return nil
}

// lendCorrections gives those of one row to the whole designs that have none.
func (t *table) lendCorrections(s space, lender *row) {
	for _, r := range t.rows {
		if s.contains(r.Design) && !r.isTight {
			r.corrections = lender.corrections
		}
	}
}

// correction returns the mean of a's, less that of b unless it is nil.
func (t *table) correction(a, b *row, m measure) Mean {
	if b == nil || b.corrections == nil {
		return MeanOf(t.solved(a.corrections, m))
	} else if a.corrections == nil {
		other := MeanOf(t.solved(b.corrections, m))
		return Mean{Value: -other.Value, StdErr: other.StdErr}
	}
	return MeanOf(excess(t.solved(a.corrections, m), t.solved(b.corrections, m)))
}

// tight returns one measure of a tight row by draws at the modes.
func (t *table) tight(r *row, m measure) []float64 {
	values, scores := t.solved(r.corrections, m), t.values(r, m)
	for i := range values {
		values[i] += scores[i]
	}
	return values
}
