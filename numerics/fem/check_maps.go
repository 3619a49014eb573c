package fem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// checkMaps checks the parts of a problem that have a share for each node.
func (p Problem) checkMaps() error {
	var failures []error
	check := func(what string, shares []float64, scalars ...Scalar) {
		switch {
		case p.Scheme != Split:
			failures = append(failures, fmt.Errorf("%s needs the scheme %q", what, Split))
		case len(shares) != len(p.Initial):
			failures = append(failures, fmt.Errorf("%s has %d values for %d nodes", what, len(shares), len(p.Initial)))
		case slices.ContainsFunc(shares, func(share float64) bool { return !(share >= 0 && share <= 1) }):
			failures = append(failures, fmt.Errorf("%s has a value that is not from 0 to 1", what))
		case slices.ContainsFunc(scalars, func(s Scalar) bool { return !s.isSound() }):
			failures = append(failures, fmt.Errorf("%s needs finite numbers, and variances that are not negative", what))
		}
	}
	if s := p.Seed; s != nil {
		check("the outline of an unknown first state", s.Inside, s.LogitDepth, s.LogLead, s.LogitEdge)
	}
	for _, s := range p.Surgeries {
		if check(fmt.Sprintf("the surgery of day %g", s.Day), s.Cavity); !finite(s.Day) {
			failures = append(failures, errors.New("the day of a surgery is not finite"))
		}
	}
	if p.Radiotherapy.Map != nil {
		check("the dose map", p.Radiotherapy.Map)
	}
	if w := p.WhiteMatter; w.Share != nil {
		check("white matter", w.Share, w.LogDiffusion)
	}
	if len(p.Auxiliaries) > 0 {
		check("an auxiliary unknown", make([]float64, len(p.Initial)), p.Auxiliaries...)
	}
	return cmp.Or(failures...)
}
