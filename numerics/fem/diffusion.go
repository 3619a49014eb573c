package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// diffusion is one step of it, in each lane.
type diffusion struct {
	implicit stepFactor // or nil, and then:
	rules    [kernel.Lanes]*rule
	scales   []kernel.PerLane // h·τ·D over the prior's D, for each group
}

// diffuser takes steps of diffusion, in workspace that serves one goroutine. A
// step is symmetric in the inner product of M, so it is also its own adjoint.
type diffuser struct {
	*split
	stage   kernel.Stage
	scratch []kernel.Field
}

// field returns a scratch field, made when it is first needed.
func (d *diffuser) field(i int) kernel.Field {
	for len(d.scratch) <= i {
		d.scratch = append(d.scratch, nil)
	}
	if d.scratch[i] == nil {
		d.scratch[i] = d.newField()
	}
	return d.scratch[i]
}

// diffuse sets dst to the result for u. It may be u.
func (d *diffuser) diffuse(dst, u kernel.Field, step *diffusion) {
	if step.implicit != nil {
		// With W = (M + γhK)⁻¹M, the step is W((1 + √2)Wu − √2u).
		inverse, first := step.implicit(), d.field(0)
		d.mass.Apply(first, u)
		inverse.Apply(first)
		kernel.Mix(dst, d.mass, kernel.Everywhere(1+math.Sqrt2), first, kernel.Everywhere(1-float32(1+math.Sqrt2)), u)
		inverse.Apply(dst)
		return
	}
	stages, summed := step.shape()
	last, earlier := u, u
	for k := range stages {
		next := d.field(k % 2)
		if k == stages-1 && !summed {
			next = dst
		}
		d.flow.Apply(next, last, earlier, u, d.stageOf(step, k))
		last, earlier = next, last
		switch {
		case summed && k == 0:
			kernel.Mix(d.field(2), d.ones, step.weights(1), last, step.weights(0), u)
		case summed && k < stages-1:
			kernel.Mix(d.field(2), d.ones, step.weights(k+1), last, whole, d.field(2))
		case summed:
			kernel.Mix(dst, d.ones, step.weights(k+1), last, whole, d.field(2))
		}
	}
}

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
			d.flow.Apply(nextSlope, u, u, u, d.groupStageOf(step, k, group, none))
		} else {
			stage := d.stageOf(step, k)
			if stage.Z = none; k == 1 {
				stage.Y = none
			}
			d.flow.Apply(nextSlope, lastSlope, earlierSlope, lastSlope, stage)
			d.flow.Apply(nextSlope, last, nextSlope, last, d.groupStageOf(step, k, group, whole))
		}
		if summed {
			kernel.Mix(dst, d.ones, step.weights(k+1), nextSlope, whole, dst)
		}
		if k < stages-1 {
			d.flow.Apply(next, last, earlier, u, d.stageOf(step, k))
		}
		last, earlier, lastSlope, earlierSlope = next, last, nextSlope, lastSlope
	}
}

// shape returns the most stages of a lane, and whether any sums them.
func (step *diffusion) shape() (stages int, summed bool) {
	for _, r := range step.rules {
		stages, summed = max(stages, len(r.stages)), summed || r.weights != nil
	}
	return stages, summed
}

func (step *diffusion) weights(k int) (weights kernel.PerLane) {
	for lane, r := range step.rules {
		weights[lane] = r.weight(k)
	}
	return weights
}

func (d *diffuser) stageOf(step *diffusion, k int) *kernel.Stage {
	d.stage.Groups = append(d.stage.Groups[:0], step.scales...)
	for lane, r := range step.rules {
		s := r.stage(k)
		d.stage.X[lane], d.stage.Y[lane], d.stage.Z[lane] = s.ofLast, s.ofEarlier, s.ofFirst
		for group := range d.stage.Groups {
			d.stage.Groups[group][lane] *= s.ofFlow
		}
	}
	return &d.stage
}

// groupStageOf returns the flow of one group in a stage, added to a multiple of y.
func (d *diffuser) groupStageOf(step *diffusion, k, group int, ofY kernel.PerLane) *kernel.Stage {
	stage := d.stageOf(step, k)
	kept := stage.Groups[group]
	clear(stage.Groups)
	stage.X, stage.Y, stage.Z, stage.Groups[group] = none, ofY, none, kept
	return stage
}
