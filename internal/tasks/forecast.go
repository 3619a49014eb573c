package tasks

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/laplace"
)

// draw does a task of [Dispatcher.Draw].
func (e *executor) draw(a assignment) *wire.Draws {
	start := time.Now()
	solver, dims, scalars := e.solverOf(a.view), a.view.Whole(&e.errand).Dims(), a.view.Experiment.Unknowns().Scalars
	belief, first, count := Belief{a.stage.Posterior, a.stage.Draws}, int(a.GetSample()), int(a.GetDraws())
	offset := first
	if belief.Draws.Rows > 0 { // the stage has only this task's
		offset = 0
	}
	var d Draws
	var outputs laplace.Series
	for done := 0; done < count; done += dims.Batch {
		points := belief.points(a.stage.Seed, offset+done, offset+min(done+dims.Batch, count))
		if outputs == nil || outputs[0].Rows != points.Rows {
			outputs = dims.NewSeries(points.Rows, dims.AllDays())
		}
		failures := solver.Forward(points, outputs)
		for row := range points.Rows {
			if failures != nil && failures[row] != nil {
				d.Failure = cmp.Or(d.Failure, failures[row])
				a.usage.FailedSolves++
				continue
			}
			number := first + done + row
			z, rng := a.view.Lift(points.Row(row), a.stage.Seed, number), laplace.NewStream(a.stage.Seed, scanStream, uint64(number))
			d.Solved, d.Scalars = append(d.Solved, number), append(d.Scalars, each.Map(scalars, func(s experiment.Scalar) float64 { return s.At(z) })...)
			for day, reduced := range outputs {
				output := a.view.ExpandOutput(day, reduced.Row(row))
				if d.addOutput(a.view, day, output, z, rng); slices.Contains(a.stage.Days, day) {
					d.addReadings(a.view, day, output, z, rng)
				}
			}
		}
	}
	a.usage.ForwardSeconds += time.Since(start).Seconds()
	return d.encode()
}

// addOutput adds what the draw z shows on one day.
func (d *Draws) addOutput(view *experiment.View, day int, output, z []float32, rng *rand.Rand) {
	state := view.Experiment.Colour(day, output)
	addTo(&d.States, day, state)
	d.Quantities = grown(d.Quantities, day)
	if outlined, ok := view.Experiment.(experiment.Outlined); ok {
		if d.Passes = grown(d.Passes, day); d.Passes[day] == nil {
			d.Passes[day] = make([]float64, len(state)*len(outlined.Outlines()))
		}
		quantities := outlined.Depict(day, output, view.Likelihood().OwnAt(z), state, d.Passes[day], view.NoiseFactor(), rng)
		d.Quantities[day] = append(d.Quantities[day], quantities...)
		return
	}
	d.Quantities[day] = append(d.Quantities[day], view.Experiment.Quantities(state)...)
	if density, ok := view.Experiment.(experiment.Density); ok {
		threshold := density.Threshold()
		for node, u := range state {
			if state[node] = 0; u > threshold {
				state[node] = 1
			}
		}
		addTo(&d.Passes, day, state)
	}
}

func (d *Draws) addReadings(view *experiment.View, day int, output, z []float32, rng *rand.Rand) {
	d.Readings = grown(d.Readings, day)
	for range readingsPerDraw {
		d.Readings[day] = append(d.Readings[day], view.Likelihood().Simulate(day, output, z, rng))
	}
}

func (d *Draws) encode() *wire.Draws {
	narrow := func(values []float64) *wire.Matrix {
		return &wire.Matrix{Rows: 1, Cols: int32(len(values)), Values: each.Convert[float32](values)}
	}
	stack := func(rows [][]float32) *wire.Matrix {
		values := slices.Concat(rows...)
		return &wire.Matrix{Rows: int32(len(rows)), Cols: int32(len(values) / max(len(rows), 1)), Values: values}
	}
	return &wire.Draws{
		Solved: each.Convert[int32](d.Solved), Failure: encodeError(d.Failure), Scalars: d.Scalars, Quantities: encodeRows(d.Quantities),
		States: each.Map(d.States, narrow), Passes: each.Map(d.Passes, narrow), Readings: each.Map(d.Readings, stack),
	}
}
