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
	const noiseVariance = 0.03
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
		label := fmt.Sprintf("Simulated subject, %s: ", of.name)
		err = b.bounded(ctx, label, most.time, func(ctx context.Context) error {
			o, _, err := coordinatorOf[fit](ctx, b, of, 2, append([]string{"infer", path}, scans...)...)
			if err == nil {
				b.reportFit(label, o.usage, o.output, most, i == 0)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// bounded ends some work once its wall time alone has passed the limit on its CPU time, which is in F.
func (b *benchmark) bounded(ctx context.Context, label string, limit float64, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(limit*b.fenics*float64(time.Second)))
	defer cancel()
	if err := work(ctx); !errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return err
	}
	row(label+"wall time", "not done", fmt.Sprintf("after %v F", limit)+target(fmt.Sprint(limit, " F"), false))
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
