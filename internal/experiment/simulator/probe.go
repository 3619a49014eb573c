package simulator

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The protocol carries no version, so a simulator is known by its answers at a probe
// point. Both shares are of the noise's standard deviation.
const (
	// grain is what answers are rounded to, so that their last digits make no new experiment.
	grain = 0x1p-16
	// tolerance is how far the servers of one experiment may differ.
	tolerance = 0x1p-10

	probeStream = 0x9706e
)

var errChanged = errors.New("it is not the simulator that the run began with")

// direction returns number i of some fixed draws from N(0, I).
func (s *simulator) direction(i int) []float32 {
	z := make([]float32, len(s.mean))
	laplace.FillNormal(laplace.NewStream(probeStream, uint64(i)), z)
	return z
}

// moved returns m + step·Sz.
func (s *simulator) moved(m []float64, step float64, z []float32) []float64 {
	return floats.AddScaledTo(make([]float64, len(m)), m, step, s.ParameterToField(z))
}

func (s *simulator) probePoint() []float64 {
	return s.moved(s.mean, s.spec.GetProbe().GetReach(), s.direction(0))
}

// whitened overwrites a flat vector of changes with their multiples of the noise.
func (s *simulator) whitened(flat []float64) []float64 {
	for part := range s.parts {
		floats.Div(s.share(flat, part), s.noiseOf(part))
	}
	return flat
}

// rounded overwrites a flat vector with multiples of about grain·σ.
func (s *simulator) rounded(flat []float64) []float64 {
	for part := range s.parts {
		for i, x := range s.share(flat, part) {
			s.share(flat, part)[i] = roundTo(grain*s.noiseOf(part)[i], x)
		}
	}
	return flat
}

// roundTo takes the power of two at or below unit, so that nothing else is rounded.
func roundTo(unit, x float64) float64 {
	return x - math.Remainder(x, powerOfTwo(unit))
}

func powerOfTwo(x float64) float64 { return math.Ldexp(1, math.Ilogb(x)) }

// fits reports whether a server of this shape can stand for the experiment's model.
func (s *simulator) fits(shape umbridge.Shape) bool {
	m := s.spec.GetModel()
	return slices.Equal(shape.Inputs, []int{s.inputs}) && slices.Equal(shape.Outputs, each.Convert[int](m.GetOutputSizes())) &&
		(shape.Support.Gradient || !m.GetGradient()) && (shape.Support.ApplyJacobian || !m.GetApplyJacobian())
}

func (l *loan) open() error { return l.server.open(l.errand.Context, l.spec, l.fits) }

// prove checks that the server has the experiment's model.
func (l *loan) prove() error {
	if err := l.open(); err != nil {
		return err
	}
	if !l.fits(l.server.remote.Shape) {
		return fmt.Errorf("%w: its vectors have other lengths, or it lacks a derivative", errChanged)
	}
	if err := l.confirm(); err != nil {
		return err
	}
	return l.confirmSlopes()
}

// confirm checks the outputs at the probe point.
func (l *loan) confirm() error {
	outputs, err := l.patiently(umbridge.Evaluate, l.evaluation(l.input(l.probePoint())))
	if err != nil {
		return fmt.Errorf("at a point that it has solved before: %w", err)
	}
	floats.Sub(l.levelled(outputs, l.days()), l.spec.GetProbe().GetOutputs())
	if miss := floats.Norm(l.whitened(outputs), math.Inf(1)); miss > tolerance {
		return fmt.Errorf("%w: an output at the probe point differs by %.2g times the noise", errChanged, miss)
	}
	l.unconfirmed = false
	return nil
}

func (l *loan) confirmSlopes() error {
	slopes, err := l.slopes()
	if err != nil {
		return fmt.Errorf("at a point that it has solved before: %w", err)
	}
	if !floats.EqualApprox(slopes, l.spec.GetProbe().GetSlopes(), tolerance) {
		return fmt.Errorf("%w: its derivatives at the probe point differ", errChanged)
	}
	return nil
}

// slopes returns wᵀJv for fixed w and v, by each derivative that is used. J is the
// Jacobian of the last day at the probe point, over noiseOf.
func (l *loan) slopes() (slopes []float64, err error) {
	last, point, v := l.days()-1, l.probePoint(), l.direction(1)
	p, m := l.parts[last], l.spec.GetModel()
	w, weights := make([]float32, p.size), make([]float64, m.GetOutputSizes()[p.vector])
	laplace.FillNormal(laplace.NewStream(probeStream), w)
	floats.DivTo(p.in(weights), widen(w), l.noiseOf(last))
	if m.GetGradient() {
		g, err := l.patiently(umbridge.Gradient, l.gradient(p.vector, point, weights))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", umbridge.Gradient, err)
		}
		slopes = append(slopes, kernel.Dot(l.FieldGradient(g), v))
	}
	if m.GetApplyJacobian() {
		change, err := l.patiently(umbridge.ApplyJacobian, l.applyJacobian(p.vector, point, l.ParameterToField(v)))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", umbridge.ApplyJacobian, err)
		}
		slopes = append(slopes, floats.Dot(weights, change))
	}
	return slopes, nil
}
