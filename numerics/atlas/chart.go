package atlas

import (
	"errors"
	"slices"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Chart is the model linearised at one draw, in the directions V that scans inform there.
type Chart struct {
	legend
	point     []float32
	hessians  kernel.Matrix // a whole matrix in the row of each day
	responses []float32     // by day

	// Only for the MAP estimator.
	centre  []float32     // Vẑ, for the MAP point ẑ of the scans so far
	offsets kernel.Matrix // V(z − ẑ), for each sample z
}

// legend is the part of a chart that is not matrices.
type legend struct {
	Sample     int `json:"sample"` // −1 if that was of an earlier stage
	Rank       int `json:"rank"`
	Parameters int `json:"parameters"`
	Days       int `json:"days"`
	Offsets    int `json:"offsets"`
	// Excess is, for each trial design, the exact gain by the MAP estimator minus the
	// chart's for the same data.
	Excess []float64 `json:"excess,omitempty"`
}

// measurements returns the stage's scans, and one without values on each other day.
func measurements(stage *design.Stage) laplace.Data {
	data := make(laplace.Data, len(stage.Days))
	for k, day := range stage.Days {
		data[k].Day = day
		if scan := slices.Index(stage.Scans.Days(), day); scan >= 0 {
			data[k] = stage.Scans[scan]
		}
	}
	return data
}

// NewChart linearises the model at one of the stage's samples. For the MAP estimator it
// also solves the inverse problems of the trial designs exactly.
func NewChart(w *design.Worker, stage *design.Stage, sample int, trials []design.Design) (*Chart, error) {
	z := w.Parameter(stage, sample)
	sketch, err := w.Sketch(stage, z)
	if err != nil {
		return nil, err
	}
	rank := sketch.Basis.Rows
	c := &Chart{
		legend: legend{Sample: sample, Rank: rank, Parameters: len(z), Days: len(stage.Days)},
		point:  z, hessians: kernel.NewMatrix(len(stage.Days), rank*rank),
	}
	for k, o := range measurements(stage) {
		copy(c.hessians.Row(k), sketch.Hessian(o).Data)
	}
	if stage.Estimator == design.Linear {
		return c, nil
	}
	c.Offsets, c.centre, c.offsets = stage.Samples, times(sketch.Basis, stage.Posterior.MAP), kernel.NewMatrix(stage.Samples, rank)
	for i := range stage.Samples {
		copy(c.offsets.Row(i), times(sketch.Basis, w.Parameter(stage, i)))
		kernel.Axpy(-1, c.centre, c.offsets.Row(i))
	}
	return c, c.try(w, stage, sketch, trials)
}

// try sets Excess.
func (c *Chart) try(w *design.Worker, stage *design.Stage, sketch *laplace.Sketch, trials []design.Design) error {
	subject, err := w.Simulate(stage, c.Sample)
	if err != nil {
		return err
	}
	model, err := newLinearModel(c, stage.Days, len(stage.Scans), slices.Repeat([]float32{1}, c.Days), c.Sample)
	if err != nil {
		return err
	}
	var problems []laplace.Data
	for _, trial := range trials {
		problems = append(problems, subject.Data(trial, stage.Scans))
	}
	inverter, point := w.Inverter(stage.Options), kernel.View(1, len(c.point), c.point)
	for i, exact := range inverter.Summarize(problems, sketch) {
		// The gradient of the cost of the new scans alone is z − Jᵀε.
		pull := kernel.NewMatrix(1, point.Cols)
		failures := inverter.Objective(problems[i][len(stage.Scans):]).Evaluate(point, make([]float64, 1), pull)
		kernel.Scale(-1, pull.Data)
		kernel.Axpy(1, c.point, pull.Data)
		gain, err := model.addedGain(trials[i], times(sketch.Basis, pull.Data))
		if err = errors.Join(exact.Err, failures[0], err); err != nil {
			return err
		}
		c.Excess = append(c.Excess, exact.InformationGain()-stage.Posterior.InformationGain()-gain)
	}
	return nil
}

// Probes is how many tangent solves measure the responses of a sample.
const Probes = 4

// Responses returns how strongly each day's scan responds to a few moves of the posterior's
// own size, in a row for each of the stage's samples from first up to end. All samples
// get the same moves, so that their ratios vary little.
func Responses(w *design.Worker, stage *design.Stage, first, end int) kernel.Matrix {
	const probeStream = 0xa71a5
	centred, size := *stage.Posterior, len(stage.Posterior.MAP)
	points, moves := kernel.NewMatrix(end-first, size), kernel.NewMatrix(Probes, size)
	centred.MAP = make([]float32, size)
	laplace.FillNormal(laplace.NewStream(stage.Seed, probeStream), moves.Data)
	centred.Transform(moves)
	for i := range points.Rows {
		copy(points.Row(i), w.Parameter(stage, first+i))
	}
	return w.Inverter(stage.Options).Responses(points, moves, measurements(stage))
}
