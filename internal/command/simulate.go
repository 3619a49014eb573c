package command

import (
	"context"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
)

// Simulate returns the state on each candidate day, at the user's parameter or
// else the prior mean.
func Simulate(ctx context.Context, lab *Lab) (*result.Simulation, [][]float64, error) {
	states, err := lab.backend.Solve(ctx, lab.parameter)
	if err != nil {
		return nil, nil, err
	}
	simulation := &result.Simulation{Days: lab.Study.Candidates, Nodes: len(states[0])}
	simulation.Discretisation = judgeDiscretisation(lab, startExamination(ctx, lab, lab.parameter, nil), nil, 0)
	judgeCut(lab, states)
	states = each.At(states, lab.calendar.Candidates)
	for _, state := range states {
		if _, ok := lab.experiment.(experiment.Density); !ok {
			simulation.Outputs = append(simulation.Outputs, state)
			continue
		}
		simulation.Peak = append(simulation.Peak, slices.Max(state))
		simulation.Size = append(simulation.Size, lab.experiment.Quantities(state)[0])
	}
	simulation.Record = lab.record()
	return simulation, states, ctx.Err()
}
