package tumour

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/lano"
)

const whiteMatter = "white_matter"

func (t *tumour) Unknowns() experiment.Unknowns {
	scalars := t.model.Unknowns()
	unknowns := experiment.Unknowns{Mesh: t.problem.Mesh}
	if len(scalars) > 0 {
		unknowns.Kept = lano.Span{First: scalars[0].Position, Count: len(scalars)}
	}
	for _, u := range scalars {
		gradient := make([]float32, t.Dims().Parameters)
		gradient[u.Position] = float32(math.Sqrt(u.Prior.Variance))
		unknowns.Scalars = append(unknowns.Scalars, experiment.Scalar{Name: t.key(u), Mean: u.Prior.Mean, Gradient: gradient})
	}
	return unknowns
}

// key returns the dotted key of an unknown in the study.
func (t *tumour) key(u fem.Unknown) string {
	switch u.Kind {
	case fem.Diffusion:
		return "regions." + t.regionNames[u.Index] + ".log_diffusion"
	case fem.Capacity:
		return "tumour.log_capacity"
	case fem.GrowthShift:
		return "tumour.growth_shift"
	case fem.Alpha:
		return "radiotherapy.log_alpha"
	case fem.WhiteDiffusion:
		return whiteMatter + ".log_diffusion"
	case fem.SeedDepth:
		return "initial.logit_depth"
	case fem.SeedLead:
		return "initial.log_lead"
	case fem.SeedEdge:
		return "initial.logit_edge"
	case fem.Auxiliary:
		if u.Index == len(t.protocol.Outlines) {
			return "outlines.log_error"
		}
		return "outlines." + t.protocol.Outlines[u.Index].Name + ".logit_level"
	default:
		return "chemotherapy." + t.drugNames[u.Index] + ".log_sensitivity"
	}
}

// FrontSpeeds returns log 2√(D·rate) = log 2 + (log D + s + m)/2, without the drift, in
// each region and in any white matter. m is averaged over the tumour there, weighted by its density.
func (t *tumour) FrontSpeeds(state []float64) (speeds []experiment.Scalar) {
	const leastShare = 0.01
	m, white, mean, size := t.problem.Mesh, t.problem.WhiteMatter, t.PriorMean(), floats.Dot(t.volumes, state)
	add := func(name string, logDiffusion float64, kind fem.Kind, index int, weights []float64) {
		there := floats.Sum(weights)
		if !(there > leastShare*size) || size <= 0 {
			return
		}
		floats.Scale(0.5/there, weights)
		for _, u := range t.model.Unknowns() {
			if u.Kind == fem.GrowthShift || u.Kind == kind && u.Index == index {
				weights[u.FieldPosition] = 0.5
			}
		}
		speeds = append(speeds, experiment.Scalar{
			Name: name, Mean: math.Ln2 + logDiffusion/2 + floats.Dot(weights, mean), Gradient: t.model.FieldGradient(weights),
		})
	}
	inWhite := make([]float64, len(mean))
	for index, region := range t.problem.Regions {
		weights := make([]float64, len(mean))
		for cell, tag := range m.Tags {
			if tag != region.Tag {
				continue
			}
			share := m.Volume(cell) / float64(m.Dim+1)
			for _, node := range m.Cell(cell) {
				weights[node] += share * max(state[node], 0)
			}
		}
		for node, share := range white.Share {
			inWhite[node], weights[node] = inWhite[node]+share*weights[node], (1-share)*weights[node]
		}
		add(t.regionNames[index], region.LogDiffusion, fem.Diffusion, index, weights)
	}
	add(whiteMatter, white.LogDiffusion.Mean, fem.WhiteDiffusion, 0, inWhite)
	return speeds
}
