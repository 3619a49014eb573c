package design

import (
	"context"
	"slices"
)

// axis is a choice, and the part of a design that it fills.
type axis struct {
	choice
	of func(*Design) *[]int
}

// axes returns the days and the sensors.
func (s space) axes() []axis {
	return []axis{
		{s.days, func(d *Design) *[]int { return &d.Days }},
		{s.sensors, func(d *Design) *[]int { return &d.Sensors }},
	}
}

// designs returns the design with each of some lists on the axis.
func (a axis) designs(design Design, lists [][]int) (designs []Design) {
	for _, *a.of(&design) = range lists {
		designs = append(designs, design)
	}
	return designs
}

// greedy adds the best day or sensor until the design is whole. Days come first, while
// every sensor is still read. That would teach more than a pool can price, so for one the
// sensors come first, on evenly spread days.
func (t *table) greedy(ctx context.Context, s space) (design Design, err error) {
	if s.routes != nil {
		return t.greedyRoute(ctx, s)
	}
	design, axes := Design{Days: s.days.fixed}, s.axes()
	if s.sensors.more == 0 {
		design.Sensors = s.sensors.fixed
	} else if t.stage.Estimator == Nested {
		design.Days = s.days.spread()
		slices.Reverse(axes)
	}
	for _, a := range axes {
		for chosen := a.fixed; len(chosen) < len(a.fixed)+a.more; chosen = *a.of(&design) {
			best, err := t.best(ctx, a.designs(design, a.additions(chosen, chosen)))
			if err != nil {
				return Design{}, err
			}
			design = best.Design
		}
	}
	return design, nil
}

// swap replaces each day and sensor in turn by the best other one, until a
// whole pass changes nothing. A design only gives way to a better one.
func (t *table) swap(ctx context.Context, s space, design Design) (err error) {
	for last := ""; design.key() != last; {
		last = design.key()
		for _, a := range s.axes() {
			if design, err = t.exchange(ctx, a, design); err != nil {
				return err
			}
		}
		if design, err = t.reroute(ctx, s.routes, design, len(s.days.fixed), len(design.Route)); err != nil {
			return err
		}
	}
	return nil
}

// exchange is one pass of swap along an axis.
func (t *table) exchange(ctx context.Context, a axis, design Design) (Design, error) {
	for _, index := range without(*a.of(&design), a.fixed...) {
		taken := *a.of(&design)
		best, err := t.best(ctx, append([]Design{design}, a.designs(design, a.additions(taken, without(taken, index)))...))
		if err != nil {
			return Design{}, err
		}
		design = best.Design
	}
	return design, nil
}
