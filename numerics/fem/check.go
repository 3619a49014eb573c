package fem

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// cellRegions checks the problem and returns the region of each cell.
func (p Problem) cellRegions() ([]*Region, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	byTag := map[int32]*Region{}
	for i, r := range p.Regions {
		if !finite(r.LogDiffusion) || !finite(r.LogGrowthMean) || !positive(r.LogGrowthVariance) || !positive(r.CorrelationLength) {
			return nil, fmt.Errorf("region %d needs finite parameters, and a positive variance and correlation length", r.Tag)
		}
		byTag[r.Tag] = &p.Regions[i]
	}
	regions := make([]*Region, p.Mesh.NumCells())
	for cell, tag := range p.Mesh.Tags {
		if regions[cell] = byTag[tag]; regions[cell] == nil {
			return nil, fmt.Errorf("cell %d has tag %d, which no region has", cell, tag)
		}
	}
	return regions, nil
}

func (p Problem) check() error {
	if p.Mesh == nil {
		return errors.New("the problem has no mesh")
	}
	if err := p.Mesh.Validate(); err != nil {
		return err
	}
	switch {
	case len(p.Initial) != p.Mesh.NumNodes():
		return fmt.Errorf("the initial state has %d values for %d nodes", len(p.Initial), p.Mesh.NumNodes())
	case slices.ContainsFunc(p.Initial, func(u float64) bool { return !finite(u) }):
		return errors.New("the initial state is not finite")
	case !positive(p.Step) || !positive(p.NoiseVariance):
		return errors.New("the time step and the noise variance must be positive")
	case len(p.CandidateSteps) == 0:
		return errors.New("the problem has no candidate day")
	}
	previous := 0
	for _, step := range p.CandidateSteps {
		if step <= previous {
			return errors.New("candidate steps must ascend from 1")
		}
		previous = step
	}
	return nil
}

func finite(x float64) bool   { return !math.IsNaN(x) && !math.IsInf(x, 0) }
func positive(x float64) bool { return x > 0 && finite(x) }
