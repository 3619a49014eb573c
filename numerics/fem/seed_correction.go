package fem

import "github.com/sboed/sboed/numerics/kernel"

// correction puts a measured density in place of the grown one, inside its outline.
type correction struct {
	resection
	measured diagonal
}

// corrections returns the move that does so, if there is one.
func (m *Model) corrections() []move {
	seed := m.problem.Seed
	if seed == nil || !seed.IsMeasured {
		return nil
	}
	return []move{{day: -1, event: correction{m.newResection(seed.Inside), m.nodal(m.problem.Initial, func(u float64) float64 { return u })}}}
}

func (c correction) advance(d *diffuser, at *points, dst, u kernel.Field) {
	c.resection.advance(d, at, dst, u)
	kernel.Mix(dst, d.ones, whole, dst, whole, c.measured)
}
