package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// diffuseBack takes w through a step in place. For each of the first groups, it finds
// the inner product of w with the slope of the step of u. A step is symmetric, so that is
// also the product of u with the slope of the step of w.
func (d *diffuser) diffuseBack(products [][kernel.Lanes]float64, w, u kernel.Field, step *diffusion) {
	if clear(products); len(step.scales) == 1 {
		d.measureTerms(&products[0], w, u, step)
		return
	}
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

// measures is the workspace of diffuseBack.
type measures struct {
	partners []kernel.Field // what the stages after each one make of u
	// For each stage and group, the inner products of its partner with the
	// flow of its input, and with the flow of w.
	ofStages, ofFirst []kernel.PerLane
}

// measureTerms is diffuseBack for one group, whose slope is a sum of the flows of the terms.
func (d *diffuser) measureTerms(products *[kernel.Lanes]float64, w, u kernel.Field, step *diffusion) {
	stages, _ := step.shape()
	m := &d.measures
	m.ofStages = zeros(m.ofStages, stages)
	d.eachTerm(w, w, stages, step.termWeights, func(k int, next, last, earlier kernel.Field) {
		to := d.products.measure(next, last, u, earlier, d.mass, m.ofStages[k:])
		for lane, r := range step.rules {
			s := idle
			if k < len(r.stages) {
				s = r.terms.stages[k]
			}
			to.X[lane], to.Z[lane], to.Groups[0][lane] = s.ofLast, s.ofEarlier, s.ofFlow*step.scales[0][lane]
		}
	})
	for lane, r := range step.rules {
		for k, slope := range r.terms.slopes {
			if r.blend != nil {
				slope += float64(step.share[lane])*r.blend.change.slopes[k] + float64(step.pace[lane])*r.blend.gap[k]
			}
			products[lane] += slope * float64(step.scales[0][lane]) * float64(m.ofStages[k][lane])
		}
	}
}

func (step *diffusion) termWeights(k int) (weights kernel.PerLane) {
	for lane, r := range step.rules {
		switch {
		case k > len(r.stages):
		case r.blend != nil:
			weights[lane] = float32(r.terms.weights[k] + float64(step.share[lane])*r.blend.change.weights[k])
		default:
			weights[lane] = float32(r.terms.weights[k])
		}
	}
	return weights
}

// measureStages is diffuseBack for rules without weights. Each stage adds its flow to
// the slope, and the later stages can act on u instead.
func (d *diffuser) measureStages(products [][kernel.Lanes]float64, w, u kernel.Field, step *diffusion) {
	stages, _ := step.shape()
	if stages == 0 {
		return
	}
	m, groups := &d.measures, len(step.scales)
	m.partners, m.ofStages, m.ofFirst = zeros(m.partners, stages), zeros(m.ofStages, stages*groups), zeros(m.ofFirst, stages*groups)
	d.queuePartners(w, u, step)
	d.eachStage(w, w, stages, func(k int, next, last kernel.Field) {
		step.fill(d.products.measure(next, last, m.partners[k], w, d.mass, m.ofStages[k*groups:]), k)
	})
	copy(m.ofFirst, m.ofStages[:groups])
	for lane := range step.rules {
		m.addProducts(products, step, lane)
	}
}

func (d *diffuser) queuePartners(w, u kernel.Field, step *diffusion) {
	m, blends := &d.measures, slices.ContainsFunc(step.rules[:], func(r *rule) bool { return r.blend != nil })
	for k := range slices.Backward(m.partners) {
		if m.partners[k] = u; k == len(m.partners)-1 {
			continue
		}
		m.partners[k] = d.field(2 + k)
		next, last := m.partners[k], m.partners[k+1]
		var stage *kernel.Stage
		if blends {
			stage = d.products.measure(next, last, w, last, d.mass, m.ofFirst[(k+1)*len(step.scales):])
		} else {
			stage = d.products.add(next, last, last, last)
		}
		step.fill(stage, k+1)
		stage.Z = none
	}
}

func (m *measures) addProducts(products [][kernel.Lanes]float64, step *diffusion, lane int) {
	r, groups, gap := step.rules[lane], len(step.scales), 0.0
	for k := range r.stages {
		share := float64(step.stage(k, lane).ofFlow)
		for group, scales := range step.scales {
			if group < len(products) {
				products[group][lane] += share * float64(scales[lane]) * float64(m.ofStages[k*groups+group][lane])
			}
			if r.blend != nil {
				gap += r.blend.gap[len(r.stages)-1-k] * float64(scales[lane]) * float64(m.ofFirst[k*groups+group][lane])
			}
		}
	}
	for group := range products {
		products[group][lane] += gap * float64(step.pace[lane]*step.pulls[group][lane])
	}
}

// zeros returns n zeros, in the room of old if that will do.
func zeros[T any](old []T, n int) []T {
	old = slices.Grow(old[:0], n)[:n]
	clear(old)
	return old
}
