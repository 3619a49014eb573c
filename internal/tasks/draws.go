package tasks

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of forecasts and of their scans' noise, which nothing else shares.
const drawStream, scanStream = 0xf07eca57, 0xf07eca58

// Draws sums up posterior draws that were pushed through the model. Each list
// has an element for each day.
type Draws struct {
	Solved  int
	Failure error // the first, if not all were solved

	Quantities [][]float64 // those of one draw after another
	// Sums over the draws. Passes counts states above the threshold, for a density, or
	// has a block for each outline. Readings are in units of the experiment's noise, unless scans are whole.
	States, Passes, Readings, Squares [][]float64
}

// Draw pushes count draws from a posterior of the view forward.
func (d *Dispatcher) Draw(ctx context.Context, posterior *laplace.Posterior, seed uint64, count int) (*Draws, error) {
	hash := d.coordinator.Put(marshal(encodeStage(&design.Stage{Options: design.Options{Seed: seed}, Posterior: posterior})))
	defer d.coordinator.Release(hash)
	// A task's result holds every state once, so it should stand for several batches.
	block := max(4*d.Dims().Batch, kernel.Lanes)
	var all Draws
	err := d.run(ctx, "forecast by "+d.Backend(), drawKind, (count+block-1)/block, func(i int) *wire.Order {
		return &wire.Order{Stage: hash, Sample: int64(i * block), Draws: int64(min(block, count-i*block))}
	}, func(_ int, payload []byte) error {
		var some wire.Draws
		err := proto.Unmarshal(payload, &some)
		all.add(&some)
		return err
	})
	return &all, err
}

func (d *Draws) add(some *wire.Draws) {
	d.Solved, d.Failure = d.Solved+int(some.GetSolved()), cmp.Or(d.Failure, decodeError(some.GetFailure()))
	widen := func(m *wire.Matrix) []float64 { return each.Convert[float64](m.GetValues()) }
	for day, row := range some.GetQuantities() {
		d.Quantities = grown(d.Quantities, day)
		d.Quantities[day] = append(d.Quantities[day], row.GetValues()...)
	}
	for sums, rows := range map[*[][]float64][][]float64{
		&d.States: each.Map(some.GetStates(), widen), &d.Passes: each.Map(some.GetPasses(), widen),
		&d.Readings: decodeRows(some.GetReadings()), &d.Squares: decodeRows(some.GetSquares()),
	} {
		for day, row := range rows {
			addTo(sums, day, row)
		}
	}
}

func grown(rows [][]float64, day int) [][]float64 {
	return append(rows, make([][]float64, max(day+1-len(rows), 0))...)
}

func addTo(sums *[][]float64, day int, values []float64) {
	if *sums = grown(*sums, day); (*sums)[day] == nil {
		(*sums)[day] = slices.Clone(values)
	} else {
		floats.Add((*sums)[day], values)
	}
}

// addOutput adds what one draw shows on one day.
func (d *Draws) addOutput(view *experiment.View, day int, output, own []float32, rng *rand.Rand) {
	state := view.Experiment.Colour(day, output)
	addTo(&d.States, day, state)
	d.Quantities = grown(d.Quantities, day)
	if outlined, ok := view.Experiment.(experiment.Outlined); ok {
		quantities, inside := outlined.Depict(day, output, own, view.NoiseFactor(), rng)
		d.Quantities[day] = append(d.Quantities[day], quantities...)
		addTo(&d.Passes, day, inside)
		return
	}
	d.Quantities[day] = append(d.Quantities[day], view.Experiment.Quantities(state)...)
	density, isDensity := view.Experiment.(experiment.Density)
	if isDensity {
		threshold := density.Threshold()
		for node, u := range state {
			if state[node] = 0; u > threshold {
				state[node] = 1
			}
		}
		addTo(&d.Passes, day, state)
	}
	if !isDensity || !view.Likelihood().IsWhole() {
		readings := each.Convert[float64](view.Likelihood().Read(output))
		addTo(&d.Readings, day, readings)
		floats.Mul(readings, readings)
		addTo(&d.Squares, day, readings)
	}
}

func (e *executor) draw(a assignment) *wire.Draws {
	start := time.Now()
	solver, dims := e.solverOf(a.view), a.view.Whole(&e.errand).Dims()
	var d Draws
	for first, end := int(a.GetSample()), int(a.GetSample()+a.GetDraws()); first < end; first += dims.Batch {
		points := kernel.NewMatrix(min(dims.Batch, end-first), dims.Parameters)
		for row := range points.Rows {
			laplace.FillNormal(laplace.NewStream(a.stage.Seed, drawStream, uint64(first+row)), points.Row(row))
		}
		a.stage.Posterior.Transform(points)
		outputs := dims.NewSeries(points.Rows, dims.AllDays())
		failures := solver.Forward(points, outputs)
		for row := range points.Rows {
			if failures != nil && failures[row] != nil {
				d.Failure = cmp.Or(d.Failure, failures[row])
				a.usage.FailedSolves++
				continue
			}
			d.Solved++
			own, rng := a.view.OwnAt(points.Row(row)), laplace.NewStream(a.stage.Seed, scanStream, uint64(first+row))
			for day, output := range outputs {
				d.addOutput(a.view, day, a.view.ExpandOutput(day, output.Row(row)), own, rng)
			}
		}
	}
	a.usage.ForwardSeconds += time.Since(start).Seconds()
	narrow := func(values []float64) *wire.Matrix {
		return &wire.Matrix{Rows: 1, Cols: int32(len(values)), Values: each.Convert[float32](values)}
	}
	return &wire.Draws{
		Solved: int32(d.Solved), Failure: encodeError(d.Failure), Quantities: encodeRows(d.Quantities),
		States: each.Map(d.States, narrow), Passes: each.Map(d.Passes, narrow), Readings: encodeRows(d.Readings), Squares: encodeRows(d.Squares),
	}
}
