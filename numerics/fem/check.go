package fem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// mostSteps bounds the time steps, and the days of drift.
const mostSteps = 1e7

// cellRegions checks the problem and returns the index of each cell's region.
func (p Problem) cellRegions() ([]int32, error) {
	if p.Mesh == nil {
		return nil, errors.New("the problem has no mesh")
	}
	if err := p.Mesh.Validate(); err != nil {
		return nil, err
	}
	if err := p.checkValues(); err != nil {
		return nil, err
	}
	byTag := map[int32]int32{}
	for i, r := range p.Regions {
		byTag[r.Tag] = int32(i)
	}
	regions := make([]int32, p.Mesh.NumCells())
	for cell, tag := range p.Mesh.Tags {
		region, found := byTag[tag]
		if !found {
			return nil, fmt.Errorf("cell %d has tag %d, which no region has", cell, tag)
		}
		regions[cell] = region
	}
	return regions, nil
}

// checkValues checks all but the mesh.
func (p Problem) checkValues() error {
	switch {
	case len(p.Initial) != p.Mesh.NumNodes():
		return fmt.Errorf("the initial state has %d values for %d nodes", len(p.Initial), p.Mesh.NumNodes())
	case slices.ContainsFunc(p.Initial, func(u float64) bool { return !finite(u) }):
		return errors.New("the initial state is not finite")
	case !positive(p.Step) || !positive(p.NoiseVariance):
		return errors.New("the time step and the noise variance must be positive")
	case p.Scheme != "" && p.Scheme != BackwardEuler && p.Scheme != Split:
		return fmt.Errorf("the scheme %q is neither %q nor %q", p.Scheme, BackwardEuler, Split)
	}
	for _, r := range p.Regions {
		if !(Scalar{r.LogDiffusion, r.LogDiffusionVariance}).isSound() || !finite(r.LogGrowthMean) ||
			!positive(r.LogGrowthVariance) || !positive(r.CorrelationLength) {
			return fmt.Errorf("region %d needs finite parameters, and a positive variance and correlation length", r.Tag)
		}
	}
	return cmp.Or(p.checkDays(), p.checkScheme(), p.checkPhysics(), p.checkMaps())
}

func (p Problem) checkDays() error {
	days, previous := p.days(), 0.0
	if len(days) == 0 {
		return errors.New("the problem has no candidate day")
	}
	for i, day := range days {
		switch {
		case positive(day-previous) || i == 0 && day == 0 && p.Seed != nil:
			previous = day
		case len(p.Days) == 0:
			return errors.New("candidate steps must ascend from 1")
		default:
			return fmt.Errorf("days must ascend from after 0, but %g follows %g", day, previous)
		}
	}
	if previous/p.Step > mostSteps || p.Tumour.DriftVariance > 0 && previous > mostSteps {
		return fmt.Errorf("day %g is more than %g time steps, or days of drift, away", previous, mostSteps)
	}
	return nil
}

func (p Problem) checkScheme() error {
	var needs string
	switch {
	case p.Scheme == Split:
		return nil
	case len(p.Radiotherapy.Doses) > 0 || p.Radiotherapy.LogAlpha.Variance != 0:
		needs = "radiotherapy"
	case len(p.Drugs) > 0:
		needs = "chemotherapy"
	case p.Tumour != Tumour{}:
		needs = "a carrying capacity, a shift of the growth rate or drift"
	case slices.ContainsFunc(p.Regions, func(r Region) bool { return r.LogDiffusionVariance != 0 }):
		needs = "unknown diffusion"
	case p.GrowthSpacing != 0:
		needs = "a grid for the growth rate"
	default:
		return nil
	}
	return fmt.Errorf("%s needs the scheme %q", needs, Split)
}

func (p Problem) checkPhysics() error {
	t, r := p.Tumour, p.Radiotherapy
	switch {
	case !t.LogCapacity.isSound() || math.Abs(t.LogCapacity.Mean) > largestDeviation || !nonNegative(t.GrowthShiftVariance) || !nonNegative(t.DriftVariance):
		return fmt.Errorf("the tumour needs a log capacity within ±%d, and variances that are not negative", largestDeviation)
	case !nonNegative(p.GrowthSpacing):
		return errors.New("the spacing of the growth rate's grid must be finite, and not negative")
	case !r.LogAlpha.isSound() || len(r.Doses) > 0 && !(r.AlphaBetaRatio > 0):
		return errors.New("radiotherapy needs a finite α, a variance that is not negative, and a positive ratio α/β")
	}
	if err := checkDoses(r.Doses); err != nil {
		return fmt.Errorf("radiotherapy: %w", err)
	}
	for i, drug := range p.Drugs {
		if !drug.LogSensitivity.isSound() || !nonNegative(drug.DecayRate) || len(drug.Doses) > 0 && !positive(drug.ReferenceDose) {
			return fmt.Errorf("drug %d needs a finite sensitivity, a variance and decay rate that are not negative, and a positive reference dose", i)
		}
		if err := checkDoses(drug.Doses); err != nil {
			return fmt.Errorf("drug %d: %w", i, err)
		}
	}
	return nil
}

func checkDoses(doses []Dose) error {
	for i, dose := range doses {
		if !finite(dose.Day) || !nonNegative(dose.Amount) {
			return fmt.Errorf("the dose of %g on day %g is negative or not finite", dose.Amount, dose.Day)
		}
		if i > 0 && dose.Day < doses[i-1].Day {
			return fmt.Errorf("doses must ascend by day, but day %g follows %g", dose.Day, doses[i-1].Day)
		}
	}
	return nil
}

// isSound checks a scalar that is a logarithm.
func (s Scalar) isSound() bool {
	return finite(s.Mean) && finite(math.Exp(s.Mean)) && nonNegative(s.Variance)
}

func finite(x float64) bool      { return !math.IsNaN(x) && !math.IsInf(x, 0) }
func positive(x float64) bool    { return x > 0 && finite(x) }
func nonNegative(x float64) bool { return x >= 0 && finite(x) }
