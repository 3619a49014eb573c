package fem

import (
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
			stage := d.products.add(nextSlope, u, u, u)
			step.fillGroup(stage, k, group, none)
			step.addBlending(stage, k, group)
		} else {
			stage := d.products.add(nextSlope, lastSlope, earlierSlope, u)
			step.fill(stage, k)
			if stage.Z = none; k == 1 {
				stage.Y = none
			}
			step.addBlending(stage, k, group)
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

// addBlending adds the derivative of the coefficients of stage k in one group's log D.
func (step *diffusion) addBlending(to *kernel.Stage, k, group int) {
	for lane, r := range step.rules {
		if r.blend != nil {
			s := stage{}.plus(step.pace[lane]*step.pulls[group][lane], r.blend.perShare, k)
			to.X[lane], to.Z[lane] = to.X[lane]+s.ofLast, to.Z[lane]+s.ofFirst
			for each := range step.scales {
				to.Groups[each][lane] += s.ofFlow * step.scales[each][lane]
			}
		}
	}
}
