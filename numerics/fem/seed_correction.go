package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// correction adds trust·(measured − inside·u) to u.
type correction struct {
	entry            int
	mean             float64
	inside, measured diagonal
}

// corrections returns the move that follows day 0, if there is one.
func (m *Model) corrections() []move {
	seed, same := m.problem.Seed, func(x float64) float64 { return x }
	if seed == nil || seed.Trust == (Scalar{}) {
		return nil
	}
	return []move{{day: -1, event: &correction{m.tail.entry(SeedTrust, 0), seed.Trust.Mean, m.nodal(seed.Inside, same), m.nodal(m.problem.Initial, same)}}}
}

func (c *correction) trust(at *points) (trust kernel.PerLane) {
	for lane, factor := range at.factors[c.entry] {
		trust[lane] = float32(c.mean + math.Log(factor))
	}
	return trust
}

// gap returns inside·u − measured, in the first scratch field.
func (c *correction) gap(d *diffuser, u []float32) kernel.Field {
	gap := d.field(0)
	c.inside.Apply(gap, d.spread(gap, u))
	kernel.Mix(gap, d.ones, whole, gap, kernel.Everywhere(-1), c.measured)
	return gap
}

// subtract sets dst = u − factors·x.
func (d *diffuser) subtract(dst, u kernel.Field, factors kernel.PerLane, x kernel.Field) {
	for lane := range factors {
		factors[lane] = -factors[lane]
	}
	kernel.Mix(dst, d.ones, whole, u, factors, x)
}

func (c *correction) advance(d *diffuser, at *points, dst, u kernel.Field) {
	d.subtract(dst, u, c.trust(at), c.gap(d, u))
}

// fade takes a change of the state, or its adjoint, through the correction.
func (c *correction) fade(s *splitSolver, at *points) {
	c.inside.Apply(s.field(0), s.u)
	s.subtract(s.u, s.u, c.trust(at), s.field(0))
}

func (c *correction) tangent(s *splitSolver, at *points, before []float32) {
	c.fade(s, at)
	s.subtract(s.u, s.u, s.change.lanes(c.entry), c.gap(&s.diffuser, before))
}

func (c *correction) adjoint(s *splitSolver, at *points, before []float32) {
	for lane, change := range kernel.WeightedDots(s.mass, s.u, c.gap(&s.diffuser, before)) {
		s.change[c.entry][lane] -= float64(change)
	}
	c.fade(s, at)
}
