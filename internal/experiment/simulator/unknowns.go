package simulator

import (
	"strconv"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/lano"
)

// mostScalars is the longest parameter whose values are reported one by one.
const mostScalars = 256

func (s *simulator) Unknowns() experiment.Unknowns {
	unknowns := experiment.Unknowns{Mesh: s.mesh, Noise: len(s.mean) - s.inputs}
	if unknowns.Noise > 0 {
		unknowns.Kept = lano.Span{First: s.inputs, Count: unknowns.Noise}
	}
	for i := 0; i < s.inputs && s.inputs <= mostScalars && s.mesh == nil; i++ {
		scalar, weights := experiment.Scalar{Name: "parameter " + strconv.Itoa(i+1), Mean: s.mean[i]}, make([]float64, len(s.mean))
		if weights[i] = 1; s.spec.GetParameterNames() != nil {
			scalar.Name = s.spec.GetParameterNames()[i]
		}
		if scalar.Gradient = s.FieldGradient(weights); s.bounds != nil && s.bounds[i] != nil {
			scalar.Warp = func(linear float64) float64 { x, _ := s.bounds[i].warp(linear); return x }
		}
		unknowns.Scalars = append(unknowns.Scalars, scalar)
	}
	unknowns.Scalars = append(unknowns.Scalars, s.noiseScalars()...)
	return unknowns
}
