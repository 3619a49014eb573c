package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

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

// measures is the workspace of measureStages.
type measures struct {
	partners []kernel.Field // what the stages after each one make of u
	// For each stage and group, the inner products of its partner with the
	// flow of its input, and with the flow of w.
	ofStages, ofFirst []kernel.PerLane
}

// measureStages is diffuseBack for rules without weights. A step is symmetric, so the
// product is also that of u with the slope of the step of w. Each stage adds its
// flow to that slope, and the later stages can act on u instead.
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

// commutes reports whether a lane has one flow and a fixed rule. Then u itself is every partner.
func (step *diffusion) commutes(lane int) bool {
	return len(step.scales) == 1 && step.rules[lane].blend == nil
}

func (d *diffuser) queuePartners(w, u kernel.Field, step *diffusion) {
	m, own, blends := &d.measures, *step, false
	for lane, r := range step.rules {
		if blends = blends || r.blend != nil; step.commutes(lane) {
			own.rules[lane] = resting
		}
	}
	stages, _ := own.shape()
	for k := range slices.Backward(m.partners) {
		if m.partners[k] = u; k >= stages-1 {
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
		own.fill(stage, k+1)
		stage.Z = none
	}
}

func (m *measures) addProducts(products [][kernel.Lanes]float64, step *diffusion, lane int) {
	r, groups, gap := step.rules[lane], len(step.scales), 0.0
	for k := range r.stages {
		share := float64(step.stage(k, lane).ofFlow)
		if step.commutes(lane) {
			share = r.flowShares[k]
		}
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
