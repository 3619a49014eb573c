package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// compareGainWithPyTorch also has PyTorch check the network, from its file alone.
func (b *benchmark) compareGainWithPyTorch(ctx context.Context, gain float64) error {
	const networkAgreement, gainAgreement = 1e-4, 2e-3 // the searches stop at different points
	surrogate, err := b.surrogate(ctx)
	if err != nil {
		return err
	}
	if err := b.exportGains(surrogate); err != nil {
		return err
	}
	theirs, err := peer[struct{ Seconds, Outputs, Jacobians, Gains float64 }](ctx, b.Python, filepath.Join("bench", "torch_gain.py"), b.Model, b.dir)
	if err != nil {
		return err
	}
	differences := fmt.Sprintf("outputs differ by %.1g, Jacobians by %.1g, gains by %.1g", theirs.Outputs, theirs.Jacobians, theirs.Gains)
	if !(max(theirs.Outputs, theirs.Jacobians) <= networkAgreement && theirs.Gains <= gainAgreement) {
		return errors.New("PyTorch disagrees with us: " + differences)
	}
	row("LANO information gain by PyTorch", seconds(theirs.Seconds), fmt.Sprintf("%.1f× ours; %s", theirs.Seconds/gain, differences))
	return nil
}

// exportGains writes the arrays that torch_gain.py reads: a few samples, with
// our outputs, Jacobians and gains of every design.
func (b *benchmark) exportGains(model laplace.Model) error {
	const samples = 4
	dims, solver, inverter := model.Dims(), model.NewSolver(), laplace.NewInverter(model, laplace.Options{Rank: b.study.Rank})
	arrays := map[string][][]float64{}
	add := func(name string, parts ...kernel.Matrix) {
		var values []float64
		for _, part := range parts {
			for _, value := range part.Data {
				values = append(values, float64(value))
			}
		}
		arrays[name] = append(arrays[name], values)
	}
	identity := kernel.Identity(dims.Parameters)
	designs := combin.Combinations(dims.Days, b.study.Scans)
	draws, noise := priorDraws(dims), laplace.NewStream(2)
	for sample := range samples {
		beta := draws.RowRange(sample, sample+1)
		sketch, err := inverter.Sketch(beta.Data)
		if err != nil {
			return err
		}
		outputs, jacobian := dims.NewSeries(1, dims.AllDays()), dims.NewSeries(dims.Parameters, dims.AllDays())
		solver.Forward(beta, outputs)
		solver.Tangent(0, identity, jacobian)
		add("betas", beta)
		add("outputs", outputs...)
		add("jacobians", jacobian...)
		for _, scan := range outputs {
			for j := range scan.Data {
				scan.Data[j] += float32(noise.NormFloat64())
			}
		}
		add("scans", outputs...)
		arrays["gains"] = append(arrays["gains"], gainsOf(inverter, sketch, outputs, designs))
	}
	for _, days := range designs {
		values := make([]float64, len(days))
		for i, day := range days {
			values[i] = float64(day)
		}
		arrays["designs"] = append(arrays["designs"], values)
	}
	for name, rows := range arrays {
		if err := b.export(name, rows...); err != nil {
			return err
		}
	}
	return nil
}

func gainsOf(inverter *laplace.Inverter, sketch *laplace.Sketch, scans laplace.Series, designs [][]int) (gains []float64) {
	problems := make([]laplace.Data, len(designs))
	for i, days := range designs {
		for _, day := range days {
			problems[i] = append(problems[i], laplace.Observation{Day: day, Values: scans[day].Data})
		}
	}
	for _, summary := range inverter.Summarize(problems, sketch) {
		gains = append(gains, summary.InformationGain())
	}
	return gains
}
