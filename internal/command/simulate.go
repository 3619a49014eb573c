package command

import (
	"context"
	"slices"

	"github.com/sboed/sboed/internal/result"
)

// Simulate returns the state on each candidate day, at the user's parameter or
// else the prior mean.
func Simulate(ctx context.Context, lab *Lab) (*result.Simulation, [][]float64, error) {
	states, err := lab.backend.Solve(ctx, lab.parameter)
	if err != nil {
		return nil, nil, err
	}
	simulation := &result.Simulation{Days: lab.days, Nodes: len(states[0]), Record: lab.record()}
	for _, state := range states {
		simulation.Peak = append(simulation.Peak, slices.Max(state))
		simulation.Size = append(simulation.Size, lab.experiment.Quantities(state)[0])
	}
	return simulation, states, nil
}
