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

// The spread of a batch's scalars, in prior deviations. With the narrow one, all samples
// take the two rules of diffusion that PyTorch has. The wide one is like a sampler's.
const narrowSpread, wideSpread = 0.05, 0.3

// patientProblem is the patient's, with the days of the scans that are fitted. Its growth rate
// has an unknown at each node, as the peers' does.
func (b *benchmark) patientProblem(ctx context.Context, meshKeys string) (p fem.Problem, err error) {
	path, err := b.starter(ctx, b.builds()[0], b.Record, measuredStart(meshKeys)...)
	if err != nil {
		return p, err
	}
	s, err := tables.Load(path)
	if err != nil {
		return p, err
	}
	p = s.Problem
	p.Days, p.GrowthSpacing = nil, 0
	for _, visit := range s.Visits {
		if visit.Day > 0 && visit.Day <= b.Until {
			p.Days = append(p.Days, visit.Day)
		}
	}
	return p, nil
}

// timed has the CPU time of one sample, and the norm of all gradients.
type timed struct{ Seconds, Norm float64 }

func (b *benchmark) timeBatch(ctx context.Context, of build, p fem.Problem, spread float64) (o outcome[timed], err error) {
	program, err := b.batchProgram(ctx, of)
	if err != nil {
		return o, err
	}
	if err := b.exportJSON("batch", p); err != nil {
		return o, err
	}
	return run[timed](ctx, []string{"GOMAXPROCS=1"}, program, filepath.Join(b.dir, "batch.json"), fmt.Sprint("--spread=", spread))
}

// gradient times a solve and its gradient. Ours includes the two solves of the prior
// that lead from z to m and back, and PyTorch's does not.
func (b *benchmark) gradient(ctx context.Context) error {
	const overPyTorch, overRelease = 20, 2
	if isAbsent(b.Record) {
		return nil
	}
	p, err := b.patientProblem(ctx, usualCrop)
	if err != nil {
		return err
	}
	beside := func(ours, theirs, goal float64) string {
		return fmt.Sprintf("%.1f× ours", theirs/ours) + target(fmt.Sprint(goal, "×"), theirs >= goal*ours)
	}
	var ours timed
	for _, spread := range []float64{wideSpread, narrowSpread} {
		for i, of := range b.builds() {
			o, err := b.timeBatch(ctx, of, p, spread)
			if err != nil {
				return err
			}
			label := fmt.Sprintf("Gradient, %d nodes, spread %v, %s", len(p.Initial), spread, of.name)
			if i == 0 {
				ours = o.output
				row(label, seconds(ours.Seconds), "per sample, in "+mebibytes(o.peak))
			} else if difference := math.Abs(o.output.Norm/ours.Norm - 1); difference <= agreement {
				row(label, seconds(o.output.Seconds), fmt.Sprintf("%s, norm differs by %.1g", beside(ours.Seconds, o.output.Seconds, overRelease), difference))
			} else {
				return fmt.Errorf("the norm of the release's gradients differs from ours by %.3g", difference)
			}
		}
	}
	torch, err := b.gradientByPyTorch(ctx, p)
	if err == nil {
		row("The same by PyTorch", seconds(torch.Seconds), fmt.Sprintf("%s, differs by %.1g", beside(ours.Seconds, torch.Seconds, overPyTorch), torch.Difference))
	}
	return err
}

// gradientByPyTorch checks that it finds our states, and our gradients of ½ Σ ‖y_k‖².
func (b *benchmark) gradientByPyTorch(ctx context.Context, p fem.Problem) (peerSolve, error) {
	const samples = 3
	model, err := fem.New(p)
	if err != nil {
		return peerSolve{}, err
	}
	dims, solver := model.Dims(), model.NewSolver()
	points, gradients, outputs := priorDraws(dims).RowRange(0, samples), kernel.NewMatrix(samples, dims.Parameters), dims.NewSeries(samples, dims.AllDays())
	for i := range samples {
		kernel.Scale(narrowSpread, points.Row(i)[dims.Outputs:])
	}
	if err := errors.Join(errors.Join(solver.Forward(points, outputs)...), b.exportPatient(p, model, points, outputs)); err != nil {
		return peerSolve{}, err
	}
	solver.Adjoint(laplace.EachPoint, outputs, gradients)
	torch, err := peer[struct {
		peerSolve
		Gradients [][]float64
	}](ctx, b.Python, filepath.Join("bench", "torch_patient.py"), b.dir)
	if err != nil {
		return peerSolve{}, err
	}
	for i, gradient := range torch.Gradients {
		miss, want := model.FieldGradient(gradient), gradients.Row(i)
		kernel.Axpy(-1, want, miss)
		torch.Difference = max(torch.Difference, math.Sqrt(kernel.Dot(miss, miss)/kernel.Dot(want, want)))
	}
	if len(torch.Gradients) != samples || !(torch.Difference <= agreement) {
		return peerSolve{}, fmt.Errorf("PyTorch's states or gradients differ from ours by %.3g", torch.Difference)
	}
	return torch.peerSolve, nil
}

// exportPatient writes what torch_patient.py reads.
func (b *benchmark) exportPatient(p fem.Problem, model *fem.Model, points kernel.Matrix, outputs laplace.Series) error {
	var parameters, states [][]float64
	for i := range points.Rows {
		parameter := model.ParameterToField(points.Row(i))
		floats.Add(parameter[:len(p.Initial)], model.PriorMean())
		parameters, states = append(parameters, parameter), append(states, model.OutputToField(outputs[len(outputs)-1].Row(i)))
	}
	arrays := errors.Join(b.exportMesh(p), b.export("parameters", parameters...), b.export("states", states...))
	p.Mesh, p.Initial = nil, nil
	return errors.Join(arrays, b.exportJSON("problem", p))
}

func (b *benchmark) exportJSON(name string, p fem.Problem) error {
	text, err := json.Marshal(p)
	return errors.Join(err, os.WriteFile(filepath.Join(b.dir, name+".json"), text, 0o600))
}
