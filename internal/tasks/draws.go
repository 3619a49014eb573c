package tasks

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of forecasts and of their scans' noise, which nothing else shares.
const drawStream, scanStream = 0xf07eca57, 0xf07eca58

// readingsPerDraw are simulated, so that the noise adds little to the error of an interval.
const readingsPerDraw = 4

// Belief is what is known of the unknowns, in the coordinates of a view.
type Belief struct {
	Gaussian *laplace.Posterior
	// Draws, if it has rows, are from the posterior itself, and are used in place of the Gaussian's.
	Draws kernel.Matrix
}

// points returns the draws numbered from first up to end.
func (b Belief) points(seed uint64, first, end int) kernel.Matrix {
	if b.Draws.Rows > 0 {
		return b.Draws.RowRange(first, end)
	}
	points := kernel.NewMatrix(end-first, len(b.Gaussian.MAP))
	for row := range points.Rows {
		laplace.FillNormal(laplace.NewStream(seed, drawStream, uint64(first+row)), points.Row(row))
	}
	b.Gaussian.Transform(points)
	return points
}

// Draws sums up posterior draws that were pushed through the model.
type Draws struct {
	Solved  []int // the numbers of those draws
	Failure error // the first, if not all were solved
	// Scalars has the experiment's, for one draw after another.
	Scalars []float64

	// The others have an element for each day.
	Quantities [][]float64 // those of one draw after another
	// States and Passes are sums over the draws. The second counts states above the
	// threshold, for a density, or has a block for each outline.
	States, Passes [][]float64
	// Readings are simulated scans of the days that were asked for, as the likelihood takes them.
	Readings [][][]float32
}

// Quantity returns number i of the experiment's quantities on a day, for each draw.
func (d *Draws) Quantity(day, i int) []float64 {
	values := make([]float64, len(d.Solved))
	for draw := range values {
		values[draw] = d.Quantities[day][draw*len(d.Quantities[day])/len(values)+i]
	}
	return values
}

// Draw pushes the first count draws of a belief forward, and simulates readings on some days.
func (d *Dispatcher) Draw(ctx context.Context, b Belief, seed uint64, count int, read []int) (*Draws, error) {
	// A task's result holds every state once, so it should stand for several batches.
	block := max(4*d.Dims().Batch, kernel.Lanes)
	var stages []string
	for first := 0; first < count; first += block {
		stage := &design.Stage{Options: design.Options{Seed: seed}, Days: read}
		if b.Draws.Rows > 0 {
			stage.Draws = b.points(seed, first, min(first+block, count))
		} else if stage.Posterior = b.Gaussian; first > 0 {
			break
		}
		stages = append(stages, d.coordinator.Put(marshal(encodeStage(stage))))
		defer d.coordinator.Release(stages[len(stages)-1])
	}
	var all Draws
	err := d.run(ctx, "forecast by "+d.Backend(), drawKind, (count+block-1)/block, func(i int) *wire.Order {
		return &wire.Order{Stage: stages[i%len(stages)], Sample: int64(i * block), Draws: int64(min(block, count-i*block))}
	}, func(_ int, payload []byte) error {
		var some wire.Draws
		err := proto.Unmarshal(payload, &some)
		all.add(&some)
		return err
	})
	return &all, err
}

func (d *Draws) add(some *wire.Draws) {
	d.Solved, d.Failure = append(d.Solved, each.Convert[int](some.GetSolved())...), cmp.Or(d.Failure, decodeError(some.GetFailure()))
	d.Scalars = append(d.Scalars, some.GetScalars()...)
	for day, row := range some.GetQuantities() {
		d.Quantities = grown(d.Quantities, day)
		d.Quantities[day] = append(d.Quantities[day], row.GetValues()...)
	}
	for day, m := range some.GetReadings() {
		if d.Readings = grown(d.Readings, day); m.GetRows() > 0 {
			d.Readings[day] = slices.AppendSeq(d.Readings[day], slices.Chunk(m.GetValues(), int(m.GetCols())))
		}
	}
	for sums, rows := range map[*[][]float64][]*wire.Matrix{&d.States: some.GetStates(), &d.Passes: some.GetPasses()} {
		for day, row := range rows {
			addTo(sums, day, each.Convert[float64](row.GetValues()))
		}
	}
}

func grown[Row any](rows []Row, day int) []Row {
	return append(rows, make([]Row, max(day+1-len(rows), 0))...)
}

func addTo(sums *[][]float64, day int, values []float64) {
	if *sums = grown(*sums, day); (*sums)[day] == nil {
		(*sums)[day] = slices.Clone(values)
	} else {
		floats.Add((*sums)[day], values)
	}
}
