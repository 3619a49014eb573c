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
	rowOf := func(design Design) *row {
		if len(design.Days) == p.Scanned {
			return t.now
		}
		return t.rowsOf([]Design{design})[0]
	}
	var fewer []*row
	for i := p.Scanned; i < len(best.Days); i++ {
		if design, ok := p.space.dropScan(best, i); ok {
			fewer = append(fewer, rowOf(design))
		}
	}
	next, wider := rowOf(best.On(best.Days[:p.Scanned+1])), p.space.withOneMoreDay(best.Sensors)
	more := t.rowsOf(wider.addScan(best))
	if err := t.fill(ctx, slices.Concat([]*row{next}, fewer, more), t.stage.Samples); err != nil {
		return nil, err
	}
	longer, err := t.longer(ctx, wider, best, more)
	if err != nil {
		return nil, err
	}
	shorter, winner := t.leader(fewer), rowOf(best)
	if err := t.tightenDoubtful(ctx, append(longer, next, shorter)); err != nil {
		return nil, err
	}
	a := &Alternatives{Next: t.estimate(next, winner), Fewer: t.estimate(shorter, winner), Tally: t.Tally}
	if len(longer) > 0 {
		a.More = new(t.estimate(longer[0], winner))
	}
	return a, nil
}

// longer returns the row of the best design of a wider space, or none if that is empty,
// given those of another design with one scan more.
func (t *table) longer(ctx context.Context, wider space, best Design, more []*row) (_ []*row, err error) {
	var design Design
	switch {
	case len(more) > 0 && wider.routes != nil:
		design = t.leader(more).Design
		added := positionOfAdded(best.Days, design.Days)
		design, err = t.reroute(ctx, wider.routes, design, added, added+1)
	case len(more) > 0:
		design = t.leader(more).Design
	case wider.days.allows(nil): // one more fits only if the others move
		design, err = t.greedy(ctx, wider)
	default:
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return t.rowsOf([]Design{design}), nil
}

// dropScan returns a design without scan i, and whether the others can do without it.
func (s space) dropScan(d Design, i int) (Design, bool) {
	d.Days = slices.Delete(slices.Clone(d.Days), i, i+1)
	if s.routes != nil {
		d.Route = slices.Delete(slices.Clone(d.Route), i, i+1)
	}
	return d, s.keepsTime(d.Days) && (i >= len(d.Route) || s.routes.allows(d.Route, i))
}

// addScan returns a design with each further day. Sensors that move are then where the
// next scan has them, or the last.
func (s space) addScan(d Design) (designs []Design) {
	for _, days := range s.days.additions(d.Days, d.Days) {
		longer := Design{Days: days, Sensors: d.Sensors}
		if i := positionOfAdded(d.Days, days); s.routes != nil {
			longer.Route = slices.Insert(slices.Clone(d.Route), i, d.Route[min(i, len(d.Route)-1)])
		}
		designs = append(designs, longer)
	}
	return designs
}

// positionOfAdded returns that of the one day that longer has more.
func positionOfAdded(days, longer []int) (i int) {
	for i < len(days) && days[i] == longer[i] {
		i++
	}
	return i
}
