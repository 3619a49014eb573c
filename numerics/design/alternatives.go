package design

import (
	"context"
	"slices"
)

// Alternatives are the best design's neighbours with other numbers of scans.
// Each Gap is behind the best design, so that of More is negative.
type Alternatives struct {
	Next  Estimate  // the next scan alone
	Fewer Estimate  // the best design without the planned scan that it misses least
	More  *Estimate // the best design with the best further scan; nil if none fits
	Tally           // of the plan and these together
}

// Alternatives scores the neighbours of the best design on the plan's samples,
// by the plan's evaluator and with the same Stage.
func (p *Plan) Alternatives(ctx context.Context) (*Alternatives, error) {
	t, best := p.table, p.Best()
	withDays := func(days []int) Design {
		if len(days) == p.Scanned {
			return t.now.Design
		}
		return Design{Days: days, Sensors: best.Sensors}
	}
	next := t.rowsOf([]Design{withDays(best.Days[:p.Scanned+1])})
	var shorter []Design
	for _, day := range best.Days[p.Scanned:] {
		if days := without(best.Days, day); p.space.keepsTime(days) {
			shorter = append(shorter, withDays(days))
		}
	}
	wider := p.space.withOneMoreDay(best.Sensors)
	fewer, more := t.rowsOf(shorter), t.rowsOf(wider.axes()[0].additions(best, best.Days))
	if err := t.fill(ctx, slices.Concat(next, fewer, more), t.stage.Samples); err != nil {
		return nil, err
	}
	if len(more) == 0 && wider.days.allows(nil) { // one more fits only if the others move
		design, err := t.greedy(ctx, wider)
		if err != nil {
			return nil, err
		}
		more = t.rowsOf([]Design{design})
	}
	winner := t.rowsOf([]Design{best})[0]
	a := &Alternatives{Next: t.estimate(next[0], winner), Fewer: t.estimate(t.leader(fewer), winner), Tally: t.Tally}
	if len(more) > 0 {
		a.More = new(t.estimate(t.leader(more), winner))
	}
	return a, nil
}
