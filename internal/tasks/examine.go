package tasks

import (
	"context"
	"errors"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// States that are nearer than telling to the limit of short steps leave the
	// gain right to about a percent, so its error is not measured.
	telling = 0.01
	// examinedRank suffices for the relative error of a gain.
	examinedRank = 22
)

// Examination is the error of an experiment's discretisation at one parameter.
type Examination struct {
	experiment.Resolution
	wholeStep, halfStep *laplace.Projection // or nil
}

// GainError returns by what share of itself the information in some
// measurements exceeds that of the limit of short steps, or 0 if not measured.
func (x *Examination) GainError(measured laplace.Data) float64 {
	if x.wholeStep == nil || len(measured) == 0 {
		return 0
	}
	var pricer laplace.Pricer
	whole, errWhole := pricer.Price(x.wholeStep, measured)
	half, errHalf := pricer.Price(x.halfStep, measured)
	if errWhole != nil || errHalf != nil || whole.Information == 0 {
		return 0
	}
	return x.Limit(whole.Information-half.Information) / whole.Information
}

// Examine measures the discretisation at a parameter, where nil is the prior
// mean. GainError then serves measurements on the given days.
func (d *Dispatcher) Examine(ctx context.Context, parameter []float64, days []int, options design.Options) (*Examination, error) {
	stage := &design.Stage{Options: design.Options{Rank: min(options.Rank, examinedRank), Sensors: options.Sensors}, Days: days}
	order := &wire.Order{Parameter: d.coordinator.Put(marshal(&wire.Row{Values: parameter})), Stage: d.coordinator.Put(marshal(encodeStage(stage)))}
	defer d.coordinator.Release(order.Parameter)
	defer d.coordinator.Release(order.Stage)
	var m wire.Examination
	if err := d.runOne(ctx, "checking the mesh and the step", examineKind, order, &m); err != nil {
		return nil, err
	}
	x := &Examination{Resolution: experiment.Resolution{
		Undershoot: m.GetUndershoot(), EdgeOverFront: m.GetEdgeOverFront(), MeshState: m.GetMeshState(), MeshSize: m.GetMeshSize(),
		StepState: m.GetStepState(), Order: int(m.GetOrder()),
	}}
	if m.GetWholeStep() != nil {
		x.wholeStep, x.halfStep = decodeProjection(m.GetWholeStep()), decodeProjection(m.GetHalfStep())
	}
	return x, decodeError(m.GetFailure())
}

// MeshError returns the sum of squares by which a mesh twice as fine moves what is measured at z, on the
// worst of some days of scans. Both z and the unit of the noise are the experiment's own. It is 0
// without a mesh, or if the finer one is too dear.
func (d *Dispatcher) MeshError(ctx context.Context, z []float32, scans laplace.Data, days []int) (float64, error) {
	stage := &design.Stage{Scans: d.ReduceScans(scans), Days: days, Posterior: &laplace.Posterior{MAP: z}}
	return d.number(ctx, "solving on a finer mesh", finerKind, d.orderFor(scans), stage)
}

func meshError(a assignment) (squares float64) {
	e, days := a.view.Experiment, a.stage.Days
	discretised, ok := e.(experiment.Discretised)
	if !ok || len(days) == 0 {
		return 0
	}
	changes := discretised.Refinement(experiment.Parameter(e, a.stage.Posterior.MAP), slices.Max(days)+1)
	for day, change := range changes {
		if slices.Contains(days, day) {
			measured := a.exact.Likelihood().Read(e.FieldToOutput(change))
			squares = max(squares, kernel.Dot(measured, measured))
		}
	}
	return squares
}

func (e *executor) examine(a assignment) *wire.Examination {
	discretised, ok := a.exact.Experiment.(experiment.Discretised)
	if !ok {
		return &wire.Examination{Failure: "the experiment has no mesh to examine"}
	}
	r, err := discretised.Examine(a.parameter)
	m := &wire.Examination{
		Undershoot: r.Undershoot, EdgeOverFront: r.EdgeOverFront, MeshState: r.MeshState, MeshSize: r.MeshSize,
		StepState: r.StepState, Order: int32(r.Order),
	}
	if err == nil && r.StepState > telling && len(a.stage.Days) > 0 {
		m.WholeStep, m.HalfStep, err = e.projectBothSteps(a, discretised)
	}
	m.Failure = encodeError(err)
	return m
}

func (e *executor) projectBothSteps(a assignment, discretised experiment.Discretised) (wholeStep, halfStep *wire.Projection, err error) {
	finer, err := discretised.HalfStep()
	if err != nil {
		return nil, nil, err
	}
	z := experiment.Whitened(a.exact.Experiment, a.parameter)
	half, errHalf := e.workerOf(experiment.NewView(finer).WithNoise(a.exact.NoiseFactor())).ProjectAt(a.stage, z)
	whole, errWhole := e.workerOf(a.exact).ProjectAt(a.stage, z)
	if err := errors.Join(errWhole, errHalf); err != nil {
		return nil, nil, err
	}
	return encodeProjection(whole), encodeProjection(half), nil
}
