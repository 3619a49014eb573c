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

// axes puts days first: they are chosen while every sensor is still read.
func (s space) axes() []axis {
	return []axis{
		{s.days, func(d *Design) *[]int { return &d.Days }},
		{s.sensors, func(d *Design) *[]int { return &d.Sensors }},
	}
}

// additions returns the design with kept and one more free index on the axis,
// for each index that it does not have yet and that leaves room for the rest.
func (a axis) additions(design Design, kept []int) []Design {
	var designs []Design
	for _, index := range without(a.free, slices.Concat(kept, *a.of(&design))...) {
		next := design
		*a.of(&next) = union(kept, index)
		if a.allows(*a.of(&next)) {
			designs = append(designs, next)
		}
	}
	return designs
}

// greedy adds the best day or sensor until the design is whole.
func (t *table) greedy(ctx context.Context, s space) (Design, error) {
	design := Design{Days: s.days.fixed}
	if s.sensors.more == 0 {
		design.Sensors = s.sensors.fixed
	}
	for _, a := range s.axes() {
		for range a.more {
			best, err := t.best(ctx, a.additions(design, union(a.fixed, *a.of(&design)...)))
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
func (t *table) swap(ctx context.Context, s space, design Design) error {
	for last := ""; design.key() != last; {
		last = design.key()
		for _, a := range s.axes() {
			for _, index := range without(*a.of(&design), a.fixed...) {
				rivals := a.additions(design, without(*a.of(&design), index))
				best, err := t.best(ctx, append([]Design{design}, rivals...))
				if err != nil {
					return err
				}
				design = best.Design
			}
		}
	}
	return nil
}
