package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// diffusion is one step of it, in each lane.
type diffusion struct {
	implicit  stepFactor // or nil, and then:
	rules     [kernel.Lanes]*rule
	scales    []kernel.PerLane // h·τ·D over the prior's D, for each group
	distances []int            // of each run from the first state, for a step that leaves the far ones empty
	// Where a rule blends into the next:
	share, pace kernel.PerLane
	pulls       []kernel.PerLane // the derivative of log stiffness in each group's log D
}

// diffuser takes steps of diffusion, in workspace that serves one goroutine. A
// step is symmetric in the inner product of M, so it is also its own adjoint.
type diffuser struct {
	*split
	products pipeline
	scratch  []kernel.Field
	measures measures
	aligning alignmentWork
}

func (s *split) newDiffuser() diffuser { return diffuser{split: s, products: pipeline{flow: s.flow}} }

// field returns a scratch field, made when it is first needed.
func (d *diffuser) field(i int) kernel.Field {
	for len(d.scratch) <= i {
		d.scratch = append(d.scratch, nil)
	}
	switch {
	case d.scratch[i] != nil:
	case d.products.packed:
		d.scratch[i] = packedField(d.nodes())
	default:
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
	if summed {
		d.sumSeries(dst, u, step, func(k int) int { return k + 1 })
		return
	}
	d.eachStage(dst, u, stages, func(k int, next, last kernel.Field) { step.fill(d.products.add(next, last, last, u), k) })
}

// eachStage has queue take the stages from u to dst, by way of the first two scratch fields.
func (d *diffuser) eachStage(dst, u kernel.Field, stages int, queue func(k int, next, last kernel.Field)) {
	// Few fields keep more of them in the cache, so dst takes its turn if it can.
	turns := [2]kernel.Field{dst, d.field(0)}
	if &dst[0] == &u[0] {
		turns[0] = d.field(1)
	}
	last := u
	for k := range stages {
		next := turns[(stages-1-k)%2]
		if k == stages-1 {
			next = dst
		}
		queue(k, next, last)
		last = next
	}
	d.products.finish()
}

// sumSeries takes stage k only where the first state is within reach(k) edges, if the
// step knows how far that is.
func (d *diffuser) sumSeries(dst, u kernel.Field, step *diffusion, reach func(k int) int) {
	stages, _ := step.shape()
	if step.distances != nil {
		for i := range 3 {
			clear(d.field(i))
		}
		copy(dst, u)
	}
	d.eachTerm(dst, u, stages, step.weights, func(k int, next, last, earlier kernel.Field) {
		step.fill(d.products.add(next, last, earlier, u), k)
		d.products.last().distances, d.products.last().reach = step.distances, reach(k)
	})
}

// eachTerm is eachStage for dst = Σ weights(k)·Yₖ, by way of three scratch fields.
func (d *diffuser) eachTerm(dst, u kernel.Field, stages int, weights func(k int) kernel.PerLane, queue func(k int, next, last, earlier kernel.Field)) {
	last, earlier, sum, ofSum := u, u, u, weights(0)
	for k := range stages {
		next, nextSum := d.field(k%2), d.field(2)
		if k == stages-1 {
			nextSum = dst
		}
		queue(k, next, last, earlier)
		d.products.last().then = tally{nextSum, sum, weights(k + 1), ofSum}
		last, earlier, sum, ofSum = next, last, nextSum, whole
	}
	d.products.finish()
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

func (step *diffusion) stage(k, lane int) stage {
	r := step.rules[lane]
	if r.blend == nil {
		return r.stage(k)
	}
	return r.stage(k).plus(step.share[lane], r.blend.perShare, k).plus(step.pace[lane], r.blend.perPace, k)
}

// fill sets the coefficients of stage k.
func (step *diffusion) fill(stage *kernel.Stage, k int) {
	for lane := range step.rules {
		s := step.stage(k, lane)
		stage.X[lane], stage.Y[lane], stage.Z[lane] = s.ofLast, s.ofEarlier, s.ofFirst
		for group := range step.scales {
			stage.Groups[group][lane] = s.ofFlow * step.scales[group][lane]
		}
	}
}

// fillGroup sets those of one group's flow in stage k, added to a multiple of y.
func (step *diffusion) fillGroup(stage *kernel.Stage, k, group int, ofY kernel.PerLane) {
	step.fill(stage, k)
	kept := stage.Groups[group]
	clear(stage.Groups)
	stage.X, stage.Y, stage.Z, stage.Groups[group] = none, ofY, none, kept
}
