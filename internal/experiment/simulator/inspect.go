package simulator

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Inspect times the calls of a simulator's experiment, and checks its derivatives
// at the probe point.
func (s *simulator) Inspect(ctx context.Context) (*result.Inspection, error) {
	errand := experiment.NewErrand(ctx)
	m, d := s.spec.GetModel(), s.spec.GetDifferences()
	r := &result.Inspection{
		Simulator: m.GetName(), Parameters: s.inputs, Days: int(m.GetDays()), Outputs: s.measured(), Vectors: len(m.GetOutputSizes()),
		Goal: s.spec.GetGoal().GetName(), Step: d.GetStep(), Central: d.GetCentral(), Seconds: map[string]float64{},
	}
	p := &point{loan: s.borrow(errand), parameter: s.probePoint()}
	err := p.inspect(r)
	if broken := errand.Finish(); broken != nil {
		return nil, broken
	}
	return r, err
}

// timed books the mean time of the calls that do makes.
func (p *point) timed(r *result.Inspection, route umbridge.Route, do func() error) error {
	usage := p.errand.Usage
	calls, seconds := usage.SimulatorCalls, usage.SimulatorSeconds
	err := do()
	r.Seconds[string(route)] = (usage.SimulatorSeconds - seconds) / float64(usage.SimulatorCalls-calls)
	return err
}

func (p *point) inspect(r *result.Inspection) (err error) {
	if p.outputs, err = p.evaluate(p.parameter); err != nil {
		return err
	}
	v, parts := p.direction(1), make([]int, len(p.parts))
	for i := range parts {
		parts[i] = i
	}
	var references [][]float64
	if err := p.timed(r, umbridge.Evaluate, func() (err error) { references, err = p.centralSlopes(v); return err }); err != nil {
		return err
	}
	r.Signal = floats.Norm(references[0][:p.days()*p.measured()], 2)
	tangent, m := make([]float64, len(p.outputs)), p.spec.GetModel()
	if m.GetApplyJacobian() {
		err = p.timed(r, umbridge.ApplyJacobian, func() error { return p.askTangent(parts, v, tangent) })
	} else {
		err = p.askTangent(parts, v, tangent)
	}
	if r.TangentError = nearest(references, func(slopes []float64) float64 { return relative(tangent, slopes) }); err != nil || !m.GetGradient() {
		return err
	}
	// Weights that follow the tangent keep wᵀJv far from zero. Each has a random size,
	// so that an error in any output shows.
	weights, sizes, gradient := make([]float64, len(tangent)), make([]float32, len(tangent)), make([]float32, len(v))
	laplace.FillNormal(laplace.NewStream(probeStream), sizes)
	for i, size := range sizes {
		weights[i] = math.Copysign(float64(size), tangent[i])
	}
	if err := p.timed(r, umbridge.Gradient, func() error { return p.askAdjoint(parts, weights, gradient) }); err != nil {
		return err
	}
	miss := func(slopes []float64) float64 {
		return relative([]float64{kernel.Dot(gradient, v)}, []float64{floats.Dot(weights, slopes)})
	}
	if r.GradientError = new(nearest(references, miss)); m.GetApplyJacobian() {
		r.AdjointError = new(miss(tangent))
	}
	return nil
}

// centralSlopes returns J·v by central differences of several steps, the longest first.
func (p *point) centralSlopes(v []float32) (slopes [][]float64, err error) {
	for _, step := range []float64{3e-2, 1e-3, 3e-5} {
		ahead, err := p.evaluate(p.moved(p.parameter, step, v))
		if err != nil {
			return nil, fmt.Errorf("near the prior mean: %w", err)
		}
		behind, err := p.evaluate(p.moved(p.parameter, -step, v))
		if err != nil {
			return nil, fmt.Errorf("near the prior mean: %w", err)
		}
		slopes = append(slopes, floats.ScaleTo(ahead, 0.5/step, p.whitened(floats.SubTo(ahead, ahead, behind))))
	}
	return slopes, nil
}

// nearest returns the least miss. A right derivative agrees with the differences of some step.
func nearest(references [][]float64, miss func([]float64) float64) float64 {
	least := math.Inf(1)
	for _, slopes := range references {
		least = min(least, miss(slopes))
	}
	return least
}

func relative(a, b []float64) float64 {
	return floats.Distance(a, b, 2) / max(floats.Norm(a, 2), floats.Norm(b, 2), math.SmallestNonzeroFloat64)
}
