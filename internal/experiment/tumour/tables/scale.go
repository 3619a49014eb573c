package tables

import (
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
)

// species holds the usual values of a kind of subject, in mm and days.
type species struct {
	Name              string
	shortest, longest float64 // organs, outside which lengths are scaled to fit

	Diffusion, fastest float64 // the second for a mesh too coarse for the first
	Rate               float64
	CorrelationLength  float64
	Patch              float64 // of an outline's error
	radius, voxel      float64 // of a young tumour, and of a scan
	End, Step          float64

	DiffusionVariance, GrowthVariance, ShiftVariance float64 // of logarithms
}

// Each mean lies amid the usual range, which two deviations either way span. For a
// glioma that is D from 0.02 to 0.5, and a rate from 0.01 to 0.1.
var (
	human = species{
		Name: "a human glioma", shortest: 50, longest: 400, Diffusion: 0.1, fastest: 0.5, Rate: 0.032, CorrelationLength: 60, Patch: 12,
		radius: 8, voxel: 2, End: 140, Step: 7, DiffusionVariance: 0.65, GrowthVariance: 0.1, ShiftVariance: 0.33,
	}
	rat = species{
		Name: "a rat's glioma", shortest: 8, longest: 50, Diffusion: 0.03, fastest: 0.37, Rate: 0.6, CorrelationLength: 6, Patch: 2.4,
		radius: 0.8, voxel: 0.25, End: 10, Step: 0.25, DiffusionVariance: 1, GrowthVariance: 0.0682, ShiftVariance: 0.49,
	}
	// paper is the rat of the paper, which knows all but the field.
	paper = species{
		Diffusion: 0.3702, fastest: 0.3702, Rate: 0.4584, CorrelationLength: 6, radius: 0.8, voxel: 0.25, End: 10, Step: 0.25,
		GrowthVariance: 0.0682,
	}
)

// unitOf returns the unit that a file declares, or else the one in which a length is an organ's.
func unitOf(space grid.Space, length float64) grid.Unit {
	switch {
	case space.Unit != "":
		return space.Unit
	case length < 0.5:
		return grid.Metre
	case length > 2000:
		return grid.Micron
	}
	return grid.Millimetre
}

// speciesOf returns the values for an organ of some length, in that length's unit.
func speciesOf(length float64, unit grid.Unit) species {
	s, millimetres := rat, length*unit.Millimetres()
	if millimetres >= human.shortest {
		s = human
	}
	return s.scaled(length / min(max(millimetres, s.shortest), s.longest))
}

// scaled multiplies every length by a factor.
func (s species) scaled(factor float64) species {
	s.Diffusion, s.fastest = s.Diffusion*factor*factor, s.fastest*factor*factor
	s.CorrelationLength, s.Patch, s.radius, s.voxel = s.CorrelationLength*factor, s.Patch*factor, s.radius*factor, s.voxel*factor
	return s
}

// GrowthSpacing returns that of a grid on which the growth rate keeps most of its variance.
func (s species) GrowthSpacing() float64 { return s.CorrelationLength / 6 }

// speed returns how far a tumour's front travels in a day.
func (s species) speed() float64 { return 2 * math.Sqrt(s.Diffusion*s.Rate) }

// tail returns the distance ahead of a front over which the density falls to 5%.
func (s species) tail() float64 { return 3 * math.Sqrt(s.Diffusion/s.Rate) }
