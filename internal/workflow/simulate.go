package workflow

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
)

// Simulate returns the state on each candidate day, at the user's parameter or
// else the prior mean.
func (j *Job) Simulate(ctx context.Context) (*result.Simulation, [][]float64, error) {
	if err := j.useBackend(ctx); err != nil {
		return nil, nil, err
	}
	parameter := j.parameter
	if parameter == nil {
		parameter = j.exact.FEM.PriorMean()
	}
	states, err := j.states(parameter)
	if err != nil {
		return nil, nil, err
	}
	mesh := j.Study.Problem.Mesh
	simulation := &result.Simulation{Days: j.Study.Candidates, Nodes: mesh.NumNodes(), Record: j.record()}
	for _, state := range states {
		size := 0.0
		for cell := range mesh.NumCells() {
			for _, node := range mesh.Cell(cell) {
				size += mesh.Volume(cell) / float64(mesh.Dim+1) * state[node]
			}
		}
		simulation.Peak, simulation.Size = append(simulation.Peak, slices.Max(state)), append(simulation.Size, size)
	}
	return simulation, states, nil
}

func (j *Job) states(parameter []float64) ([][]float64, error) {
	model, surrogate := j.exact.FEM, j.engine.Surrogate
	if surrogate == nil {
		return model.States(parameter)
	}
	deviation := model.PriorMean()
	floats.SubTo(deviation, parameter, deviation)
	outputs, err := laplace.NewInverter(surrogate, laplace.Options{}).Predict(surrogate.ReduceParameter(model.FieldToParameter(deviation)))
	states := make([][]float64, len(outputs))
	for day, output := range outputs {
		states[day] = model.OutputToField(surrogate.ExpandOutput(day, output))
	}
	return states, err
}
