package simulator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/kernel"
)

// point is the model at one parameter. Its derivatives are whitened, and come from a
// part's Jacobian if that has been formed, and otherwise from calls.
type point struct {
	*loan
	z         []float32
	parameter []float64 // before any bound warps it
	outputs   []float64 // a flat vector of levels
	err       error     // of the outputs, or since then of a derivative

	// Each list has a matrix for each part, without rows until it is formed.
	jacobians []kernel.Matrix // in use since the last Forward
	spent     int             // calls on products with the others
	// Earlier visits save calls, but change no choice, or the last digits of a design's
	// score would depend on which other designs share its task.
	byRows, byColumns []kernel.Matrix
}

// unformed returns those of some parts that have no Jacobian.
func (p *point) unformed(parts []int) []int {
	return slices.DeleteFunc(slices.Clone(parts), func(part int) bool { return p.jacobians[part].Rows > 0 })
}

// vectorsOf returns the server's vectors that hold some parts, which ascend.
func (s *simulator) vectorsOf(parts []int) (vectors []int) {
	for _, part := range parts {
		vectors = append(vectors, s.parts[part].vector)
	}
	return slices.Compact(vectors)
}

// tangent returns J·direction on some parts, as a flat vector.
func (p *point) tangent(parts []int, direction []float32) []float64 {
	flat := make([]float64, len(p.outputs))
	if isZero(direction) {
		return flat
	}
	if unformed := p.unformed(parts); len(unformed) > 0 && p.err == nil {
		p.err = p.askTangent(unformed, direction, flat)
	}
	for _, part := range parts {
		for i := range p.jacobians[part].Rows {
			p.share(flat, part)[i] = kernel.Dot(p.jacobians[part].Row(i), direction)
		}
	}
	if p.err != nil {
		fillNaN(flat)
	}
	return flat
}

// askTangent sets at least those parts of flat, and all that come with the same calls.
func (p *point) askTangent(parts []int, direction []float32, flat []float64) error {
	if !p.spec.GetModel().GetApplyJacobian() {
		return p.difference(direction, flat)
	}
	for _, vector := range p.vectorsOf(parts) {
		change, err := p.call(umbridge.ApplyJacobian, p.applyJacobian(vector, p.parameter, p.ParameterToField(direction)))
		if err != nil {
			return err
		}
		for part, place := range p.parts {
			if place.vector == vector {
				floats.DivTo(p.share(flat, part), place.in(change), p.noiseOf(part))
				p.timesLevelSlopes(part, p.share(flat, part))
			}
		}
	}
	return nil
}

// difference sets flat to a finite difference. Where one side fails it takes the other.
func (p *point) difference(direction []float32, flat []float64) (failure error) {
	d := p.spec.GetDifferences()
	step := d.GetStep() / max(floats.Norm(widen(direction), 2), 1e-30)
	sides := 0.0
	for _, sign := range []float64{1, -1} {
		if sides > 0 && !d.GetCentral() {
			break
		}
		outputs, err := p.evaluate(p.moved(p.parameter, sign*step, direction))
		if failure = err; err == nil {
			floats.AddScaled(flat, sign/step, floats.SubTo(outputs, outputs, p.outputs))
			sides++
		}
	}
	if sides == 0 {
		return failure
	}
	floats.Scale(1/sides, p.whitened(flat))
	return nil
}

// adjoint sets out to Jᵀ·flat, which is zero but for some parts.
func (p *point) adjoint(parts []int, flat []float64, out []float32) {
	clear(out)
	if len(parts) == 0 {
		return
	}
	if unformed := p.unformed(parts); len(unformed) > 0 && p.err == nil {
		p.err = p.askAdjoint(unformed, flat, out)
	}
	for _, part := range parts {
		for i := range p.jacobians[part].Rows {
			kernel.Axpy(float32(p.share(flat, part)[i]), p.jacobians[part].Row(i), out)
		}
	}
	if p.err != nil {
		fillNaN(out)
	}
}

func (p *point) askAdjoint(parts []int, flat []float64, out []float32) error {
	sum := make([]float64, len(p.parameter))
	for _, vector := range p.vectorsOf(parts) {
		weights := make([]float64, p.spec.GetModel().GetOutputSizes()[vector])
		for _, part := range parts {
			if place := p.parts[part]; place.vector == vector {
				floats.DivTo(place.in(weights), p.share(flat, part), p.noiseOf(part))
				p.timesLevelSlopes(part, place.in(weights))
			}
		}
		g, err := p.call(umbridge.Gradient, p.gradient(vector, p.parameter, weights))
		if err != nil {
			return err
		}
		floats.Add(sum, g)
	}
	copy(out, p.FieldGradient(sum))
	return nil
}
