package fem

import "testing"

// LimitTrajectory lowers the memory of a trajectory during one test.
func LimitTrajectory(t *testing.T, bytes float64) {
	usual := trajectoryBudget
	trajectoryBudget = func(int) float64 { return bytes }
	t.Cleanup(func() { trajectoryBudget = usual })
}

// IteratesPrior reports whether the prior is solved without a factor.
func (m *Model) IteratesPrior() bool {
	_, isIterated := m.prior.root().(inverseRoot).operator.(*iterated)
	return isIterated
}

// PriorCycles returns how often the prior's iteration visits a coarse grid after its start.
func (m *Model) PriorCycles() int { return m.prior.root().(inverseRoot).operator.(*iterated).cycles }

// Moves returns how many the split scheme takes.
func (m *Model) Moves() int { return len(m.scheme.(*split).moves) }
