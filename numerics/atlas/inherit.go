package atlas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
)

// Precedes reports whether the scans of o are the first of another origin's, or all of them.
func (o Origin) Precedes(later Origin) bool {
	return len(o.Scans) <= len(later.Scans) && slices.Equal(o.Scans, later.Scans[:len(o.Scans)])
}

// Inherit starts an atlas without charts from those that were made for the subject's last
// stage. Each day takes the nearest that they have. respond returns the [Responses] of all
// the samples of a stage. The MAP estimator inherits nothing, since a chart does not keep
// the directions along which new samples would have to be measured.
func (a *Atlas) Inherit(last *Atlas, stage *design.Stage, respond func(*design.Stage) (kernel.Matrix, error)) error {
	charts := last.charts[last.Inherited:]
	if a.Estimator != design.Linear || !last.Precedes(a.Origin) || len(last.Scans) == len(a.Scans) || charts[0].Parameters != len(stage.Posterior.MAP) {
		return nil
	}
	earlier := *stage
	earlier.Samples, earlier.Days, earlier.Draws = len(charts), nil, kernel.NewMatrix(len(charts), charts[0].Parameters)
	var times []float64
	for _, day := range last.Days {
		times = append(times, last.Times[day])
		earlier.Days = append(earlier.Days, slices.Index(a.Times, last.Times[day]))
	}
	if slices.Contains(earlier.Days, -1) {
		return nil
	}
	for i, c := range charts {
		copy(earlier.Draws.Row(i), c.point)
	}
	responses, err := respond(&earlier)
	if err != nil {
		return err
	}
	for i, c := range charts {
		if responses.Row(i)[0] >= 0 {
			a.charts = append(a.charts, a.adopt(c, times, responses.Row(i), last.NoiseFactor))
		}
	}
	a.Inherited = len(a.charts)
	return nil
}

// adopt moves a chart from days at some times, and from some noise, to the atlas's own.
func (a *Atlas) adopt(old *Chart, times []float64, responses []float32, noiseFactor float64) *Chart {
	c := &Chart{
		legend: legend{Sample: -1, Rank: old.Rank, Parameters: old.Parameters, Days: len(a.Days)},
		point:  old.point, hessians: kernel.NewMatrix(len(a.Days), old.hessians.Cols),
	}
	distances := make([]float64, len(times))
	for k, day := range a.Days {
		for i, time := range times {
			distances[i] = math.Abs(time - a.Times[day])
		}
		nearest := floats.MinIdx(distances)
		kernel.Axpy(float32(noiseFactor/a.NoiseFactor), old.hessians.Row(nearest), c.hessians.Row(k))
		c.responses = append(c.responses, responses[nearest])
	}
	return c
}
