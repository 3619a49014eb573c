package fem

import "testing"

// LimitTrajectory lowers the memory of a trajectory during one test.
func LimitTrajectory(t *testing.T, bytes float64) {
	usual := trajectoryBytes
	trajectoryBytes = bytes
	t.Cleanup(func() { trajectoryBytes = usual })
}

// IteratesPrior reports whether the prior is solved without a factor.
func (m *Model) IteratesPrior() bool {
	_, isIterated := m.prior.operator().(*iterated)
	return isIterated
}
