package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// subject fits scans with little noise, of a tumour that the patient's prior gave.
func (b *benchmark) subject(ctx context.Context) error {
	const noiseVariance, patience = 0.03, 2 // times the limit, after which a fit is ended
	most := limits{20, 4 * gibibyte}
	if isAbsent(b.Record) {
		return nil
	}
	problem, err := b.patientProblem(ctx, usualCrop)
	if err != nil {
		return err
	}
	problem.NoiseVariance = noiseVariance
	scans, err := b.simulateScans(problem)
	if err != nil {
		return err
	}
	edits := measuredStart(usualCrop,
		replacing(`^noise_variance\s*=.*$`, fmt.Sprint("noise_variance = ", noiseVariance)),
		replacing(`^\[\[visits\]\]\nday = \S+ # day [1-9].*\n(\w.*\n)*`, ""))
	for i, of := range b.builds() {
		path, err := b.starter(ctx, of, b.Record, edits...)
		if err != nil {
			return err
		}
		label, longest := fmt.Sprintf("Simulated subject, %s: ", of.name), patience*most.time*b.fenics
		bounded, cancel := context.WithTimeout(ctx, time.Duration(longest*float64(time.Second)))
		o, _, err := coordinatorOf[fit](bounded, b, of, 2, append([]string{"infer", path}, scans...)...)
		cancel()
		switch {
		case err == nil:
			b.reportFit(label, o.usage, o.output, most, i == 0)
		case errors.Is(bounded.Err(), context.DeadlineExceeded):
			row(label+"wall time", "not done", "after "+b.within(longest, most.time))
		default:
			return err
		}
	}
	return nil
}

// simulateScans writes a scan for each day, and returns their flags.
func (b *benchmark) simulateScans(p fem.Problem) (flags []string, err error) {
	model, err := fem.New(p)
	if err != nil {
		return nil, err
	}
	dims, random := model.Dims(), laplace.NewStream(b.Seed)
	truth, noise, outputs := kernel.NewMatrix(1, dims.Parameters), make([]float32, dims.Outputs), dims.NewSeries(1, dims.AllDays())
	laplace.FillNormal(random, truth.Data)
	if err := errors.Join(model.NewSolver().Forward(truth, outputs)...); err != nil {
		return nil, err
	}
	for i, day := range p.Days {
		laplace.FillNormal(random, noise)
		kernel.Axpy(1, outputs[i].Data, noise)
		name := fmt.Sprint("scan", i)
		if err := b.export(name, model.OutputToField(noise)); err != nil {
			return nil, err
		}
		flags = append(flags, fmt.Sprintf("--scan=%v=%s.npy", day, filepath.Join(b.dir, name)))
	}
	return flags, nil
}
