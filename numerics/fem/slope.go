package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// slopeFields is how many scratch fields slope uses.
const slopeFields = 4

// slope sets dst to the derivative of an explicit step of u in the log D of one
// group. The flows of several do not commute, so each stage is differentiated.
func (d *diffuser) slope(dst, u kernel.Field, step *diffusion, group int) {
	if len(step.scales) == 1 {
		slopes := *step
		for lane, r := range step.rules {
			slopes.rules[lane] = r.slope
		}
		d.diffuse(dst, u, &slopes)
		return
	}
	stages, summed := step.shape()
	last, earlier, lastSlope, earlierSlope := u, u, u, u
	if summed {
		clear(dst)
	}
	for k := range stages {
		next, nextSlope := d.field(k%2), d.field(2+k%2)
		if k == stages-1 && !summed {
			nextSlope = dst
		}
		if k == 0 {
			step.fillGroup(d.products.add(nextSlope, u, u, u), k, group, none)
		} else {
			stage := d.products.add(nextSlope, lastSlope, earlierSlope, lastSlope)
			step.fill(stage, k)
			if stage.Z = none; k == 1 {
				stage.Y = none
			}
			step.fillGroup(d.products.add(nextSlope, last, nextSlope, last), k, group, whole)
		}
		if k < stages-1 {
			step.fill(d.products.add(next, last, earlier, u), k)
		}
		if d.products.finish(); summed {
			kernel.Mix(dst, d.ones, step.weights(k+1), nextSlope, whole, dst)
		}
		last, earlier, lastSlope, earlierSlope = next, last, nextSlope, lastSlope
	}
}

// diffuseBack takes w through a step in place. For each of the first groups, it finds
// the inner product of w with the slope of the step of u.
func (d *diffuser) diffuseBack(products [][kernel.Lanes]float64, w, u kernel.Field, step *diffusion) {
	clear(products)
	if _, summed := step.shape(); summed {
		// A series has too many stages to keep. The other lanes sit it out, and so keep their digits.
		series, convex := *step, *step
		for lane, r := range step.rules {
			if r.weights == nil {
				series.rules[lane] = resting
			} else {
				convex.rules[lane] = resting
			}
		}
		for group := range products {
			d.slope(d.field(slopeFields), u, &series, group)
			for lane, product := range kernel.WeightedDots(d.mass, w, d.field(slopeFields)) {
				if series.rules[lane] != resting {
					products[group][lane] = float64(product)
				}
			}
		}
		d.diffuse(w, w, &series)
		step = &convex
	}
	d.measureStages(products, w, u, step)
}

// measureStages is diffuseBack for rules without weights. A step is symmetric, so the
// product is also that of u with the slope of the step of w. Each stage adds its
// flow to that slope, and the later stages can act on u instead. One group's
// flow commutes with them, so there u itself will do.
func (d *diffuser) measureStages(products [][kernel.Lanes]float64, w, u kernel.Field, step *diffusion) {
	stages, _ := step.shape()
	groups := len(step.scales)
	commutes, partners := groups == 1, [mostConvexStages]kernel.Field{}
	for k := stages - 1; k >= 0; k-- {
		if partners[k] = u; k < stages-1 && !commutes {
			partners[k] = d.field(2 + k)
			stage := d.products.add(partners[k], partners[k+1], partners[k+1], partners[k+1])
			step.fill(stage, k+1)
			stage.Z = none
		}
	}
	d.sums = slices.Grow(d.sums[:0], stages*groups)[:stages*groups]
	clear(d.sums)
	d.eachStage(w, w, stages, func(k int, next, last kernel.Field) {
		step.fill(d.products.measure(next, last, partners[k], w, d.mass, d.sums[k*groups:]), k)
	})
	for lane, r := range step.rules {
		for k, s := range r.stages {
			share := float64(s.ofFlow)
			if commutes {
				share = r.flowShares[k]
			}
			for group := range products {
				products[group][lane] += share * float64(step.scales[group][lane]) * float64(d.sums[k*groups+group][lane])
			}
		}
	}
}
