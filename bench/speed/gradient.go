package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// gradients are those of ½ Σ ‖y_k‖² in z, at a batch of points.
type gradients struct {
	solver         laplace.Solver
	points, values kernel.Matrix
	outputs        laplace.Series
}

// newGradients draws fields from the prior. Scalars stay near their means, so
// that all samples take the same number of stages.
func newGradients(model *fem.Model) *gradients {
	dims := model.Dims()
	g := &gradients{model.NewSolver(), priorDraws(dims), kernel.NewMatrix(dims.Batch, dims.Parameters), dims.NewSeries(dims.Batch, dims.AllDays())}
	for i := range dims.Batch {
		kernel.Scale(0.05, g.points.Row(i)[dims.Outputs:])
	}
	return g
}

func (g *gradients) compute() error {
	failures := g.solver.Forward(g.points, g.outputs)
	g.solver.Adjoint(laplace.EachPoint, g.outputs, g.values)
	return errors.Join(failures...)
}

// gradient times a solve and its gradient beside PyTorch. Ours includes the two
// solves of the prior that lead from z to m and back, and PyTorch's does not.
func (b *benchmark) gradient(ctx context.Context, path string) error {
	const goal, peerSamples = 10, 3
	s, err := tables.Load(path)
	if err != nil {
		return err
	}
	model, err := fem.New(s.Problem)
	if err != nil {
		return err
	}
	g := newGradients(model)
	if err := errors.Join(g.compute(), b.exportPatient(s.Problem, model, g, peerSamples)); err != nil {
		return err
	}
	torch, err := peer[struct {
		peerSolve
		Gradients [][]float64
	}](ctx, b.Python, filepath.Join("bench", "torch_patient.py"), b.dir)
	if err != nil {
		return err
	}
	worst := 0.0
	for i, gradient := range torch.Gradients {
		miss, want := model.FieldGradient(gradient), g.values.Row(i)
		kernel.Axpy(-1, want, miss)
		worst = max(worst, math.Sqrt(kernel.Dot(miss, miss)/kernel.Dot(want, want)))
	}
	if len(torch.Gradients) != peerSamples || !(max(torch.Difference, worst) <= agreement) {
		return fmt.Errorf("PyTorch's states differ from ours by %.3g, and its gradients by %.3g", torch.Difference, worst)
	}
	ours := math.Inf(1)
	for range peerSamples { // the best of as many as PyTorch has
		ours = min(ours, repeated(func() { err = g.compute() })/float64(g.points.Rows))
	}
	label := fmt.Sprintf("Solve and gradient, %d nodes, ", model.Dims().Outputs)
	row(label+"by PyTorch", seconds(torch.Seconds), fmt.Sprintf("differs from ours by %.1g and %.1g", torch.Difference, worst))
	row(label+"per sample", seconds(ours), fmt.Sprintf("%.1f× PyTorch", torch.Seconds/ours)+target(fmt.Sprint(goal, "×"), torch.Seconds >= goal*ours))
	return err
}

// exportPatient writes what torch_patient.py reads.
func (b *benchmark) exportPatient(p fem.Problem, model *fem.Model, g *gradients, samples int) error {
	var parameters, states [][]float64
	for i := range samples {
		parameter := model.ParameterToField(g.points.Row(i))
		floats.Add(parameter[:len(p.Initial)], model.PriorMean())
		parameters, states = append(parameters, parameter), append(states, model.OutputToField(g.outputs[len(g.outputs)-1].Row(i)))
	}
	arrays := errors.Join(b.exportMesh(p), b.export("parameters", parameters...), b.export("states", states...))
	p.Mesh, p.Initial = nil, nil
	text, err := json.Marshal(p)
	return errors.Join(arrays, err, os.WriteFile(filepath.Join(b.dir, "problem.json"), text, 0o600))
}
