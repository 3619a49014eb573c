package laplace

import (
	"math"
	"slices"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// Outcome is all that a model shows at one point.
type Outcome struct {
	Outputs kernel.Matrix // a row for each day
	Goal    float64       // if the model has one
	Err     error         // why there is nothing else
}

// Outcomes solves the model on every day, at each row of points.
func (v *Inverter) Outcomes(points kernel.Matrix) []Outcome {
	defer addElapsed(&v.Effort.Forward, time.Now())
	dims, outcomes := v.probe.dims, make([]Outcome, points.Rows)
	for first := 0; first < points.Rows; first += dims.Batch {
		batch := points.RowRange(first, min(first+dims.Batch, points.Rows))
		series, failures := v.probe.forward(batch, onDays(dims.AllDays()))
		for row := range batch.Rows {
			o := Outcome{Outputs: kernel.NewMatrix(dims.Days, dims.Outputs)}
			for day, outputs := range series {
				copy(o.Outputs.Row(day), outputs.Row(row))
			}
			if v.probe.goal != nil {
				o.Goal = v.probe.goal.values[row]
			}
			if err := failureOf(failures, row, 0); err != nil {
				o = Outcome{Err: err}
			} else if math.IsNaN(o.Goal) || slices.ContainsFunc(o.Outputs.Data, func(x float32) bool { return math.IsNaN(float64(x)) }) {
				o = Outcome{Err: errNotFinite}
			}
			outcomes[first+row] = o
		}
	}
	return outcomes
}
