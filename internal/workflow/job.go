package workflow

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/version"
	"github.com/sboed/sboed/internal/work"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Job is a request with running actors.
type Job struct {
	*Request

	coordinator *actors.Coordinator
	exact       *work.Engine // FEM
	engine      *work.Engine // of the request's backend, once useBackend has run
	coupled     *work.Engine // FEM on samples that follow a surrogate engine

	integratedVariance func() float64 // of the prior
}

// Start factorises the problem and starts a coordinator by start. The caller
// must Close the job.
func (r *Request) Start(ctx context.Context, start func(out string, newExecutor func() task.Executor) (*actors.Coordinator, error)) (*Job, error) {
	if err := r.checkMemory(); err != nil {
		return nil, err
	}
	library := new(work.Library)
	coordinator, err := start(r.Out, library.NewExecutor)
	if err != nil {
		return nil, err
	}
	exact, err := work.NewEngine(ctx, coordinator, library, r.Study.Problem, r.Study.Sensors)
	if err != nil {
		return nil, errors.Join(fault.Inputf("%s: %w", r.Study.Path, err), coordinator.Close())
	}
	return &Job{
		Request: r, coordinator: coordinator, exact: exact, engine: exact,
		integratedVariance: sync.OnceValue(exact.FEM.IntegratedPriorVariance),
	}, nil
}

// Close stops the actors and commits the journal.
func (j *Job) Close() error { return j.coordinator.Close() }

// warn tells the user now, and again in the result.
func (j *Job) warn(text string) { j.Study.Warnings.Add(text) }

// data returns the user's scans in units of their noise, as FEM sees them.
func (j *Job) data() laplace.Data {
	var data laplace.Data
	for _, s := range j.scans {
		o := laplace.Observation{Day: s.day, Outputs: s.sensors}
		if j.Study.Sensors == nil {
			o.Values = j.exact.FEM.FieldToOutput(s.values)
		} else {
			o.Values = make([]float32, len(j.Study.Sensors))
			for i, sensor := range s.sensors {
				o.Values[sensor] = float32(s.values[i] / math.Sqrt(j.Study.Sensors[sensor].NoiseVariance))
			}
		}
		data = append(data, o)
	}
	return data
}

// fit returns the posterior given scans, both in FEM's coordinates.
func (j *Job) fit(ctx context.Context, scans laplace.Data) (*laplace.Posterior, error) {
	if len(scans) == 0 {
		return laplace.Prior(j.exact.Dims()), nil
	}
	posterior, err := j.engine.Condition(ctx, j.engine.ReduceScans(scans), j.Options)
	if err != nil {
		return nil, err
	}
	if posterior.Stop == laplace.Failed {
		return nil, fmt.Errorf("fitting the scans of days %v: %w", j.days(scans.Days()), posterior.Err)
	}
	j.checkRank(posterior)
	return j.engine.Expand(posterior), nil
}

func (j *Job) planner(policy design.Policy) design.Planner {
	planner := design.Planner{Options: j.Options, Evaluator: j.engine, AfterPlan: func(plan *design.Plan) {
		j.coordinator.Metrics().SetBestCEIG(plan.Ranking[0].CEIG.Value)
	}}
	planner.Policy = policy
	return planner
}

func (j *Job) record() result.Record {
	o := j.Options
	return result.Record{
		FormatVersion: result.FormatVersion, Command: j.Command, Version: version.String(),
		Seed: o.Seed, Backend: j.engine.Name, ModelSHA256: j.engine.ModelHash(),
		Settings: result.Settings{
			Candidates: j.Study.Candidates, Scans: o.Scans, Sensors: o.Sensors, Samples: o.Samples, Rank: o.Rank,
			Search: string(o.Search), Estimator: string(o.Estimator), Policy: string(o.Policy), Criterion: string(o.Criterion),
			ErrorRate: o.ErrorRate, InnerSamples: o.InnerSamples,
		},
		ScanFiles: j.scanFiles, ParameterFile: j.parameterFile,
		Inputs: append([]formats.Input{}, j.Study.Inputs...), Study: j.Study.Text, Warnings: j.Study.Warnings.All(),
	}
}

// days turns positions among the candidates into days.
func (j *Job) days(positions []int) []float64 { return pick(j.Study.Candidates, positions) }

func (j *Job) sensorNames(positions []int) []string { return pick(j.Study.SensorNames, positions) }

func pick[Value any](values []Value, positions []int) []Value {
	picked := make([]Value, len(positions))
	for i, position := range positions {
		picked[i] = values[position]
	}
	return picked
}
