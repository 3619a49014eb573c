package tasks

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
)

// shippedStage is the stage whose blobs the coordinator holds.
type shippedStage struct {
	stage       *design.Stage
	hash        string
	projections []string // by sample

	designs  int // scored so far
	reported time.Time
}

// Score makes a task of each sample with each block of designs. The
// coordinator splits those for which it has idle workers.
func (d *Dispatcher) Score(ctx context.Context, stage *design.Stage, designs []design.Design, first, end int, record func(design, sample int, score design.Score)) error {
	d.ship(stage)
	stepwise := stage.Search == design.Greedy || stage.Search == design.Swap
	kind := scoreKind
	if stage.Estimator == design.Linear && (stepwise || d.Surrogate == nil) {
		// Every later call prices its designs on the same solves.
		if err := d.project(ctx, end); err != nil {
			return err
		}
		kind = priceKind
	}
	blocks := cutBlocks(designs, d.blockSize(stage.Estimator))
	order := func(i int, encodedDesigns []byte) *wire.Order {
		o := &wire.Order{Stage: d.shipped.hash, Sample: int64(first + i/len(blocks))}
		if kind == priceKind {
			o.Projection = d.shipped.projections[o.Sample]
		}
		o.ProtoReflect().SetUnknown(encodedDesigns)
		return o
	}
	label := fmt.Sprintf("scan %d: %d designs by %s", len(stage.Scans)+1, len(designs), d.Backend())
	batch := d.batch(label, kind, (end-first)*len(blocks), func(i int) *wire.Order {
		return order(i, blocks[i%len(blocks)].encoded)
	}, func(i int, payload []byte) error {
		return blocks[i%len(blocks)].deliver(payload, first+i/len(blocks), record)
	})
	batch.Join, batch.Split = joinScores, func(i, most int) []*task.Task {
		parts := blocks[i%len(blocks)].parts(most, d.grain(stage.Estimator), len(stage.Scans))
		return each.Map(parts, func(part block) *task.Task { return d.task(kind, order(i, part.encoded)) })
	}
	err := d.coordinator.Run(ctx, batch)
	if stepwise {
		d.shipped.report(len(designs))
	}
	return err
}

// ship replaces the blobs of the last stage.
func (d *Dispatcher) ship(stage *design.Stage) {
	if d.shipped.stage == stage {
		return
	}
	if d.shipped.stage != nil {
		for _, hash := range append(d.shipped.projections, d.shipped.hash) {
			d.coordinator.Release(hash)
		}
	}
	d.shipped = shippedStage{stage: stage, hash: d.coordinator.Put(marshal(encodeStage(stage))), reported: time.Now()}
}

// project makes blobs of the projections of the first samples.
func (d *Dispatcher) project(ctx context.Context, samples int) error {
	s := &d.shipped
	first := len(s.projections)
	if first >= samples {
		return nil
	}
	return d.run(ctx, "per-day Hessians by "+d.Backend(), projectKind, samples-first,
		func(i int) *wire.Order { return &wire.Order{Stage: s.hash, Sample: int64(first + i)} },
		func(_ int, payload []byte) error {
			s.projections = append(s.projections, d.coordinator.Put(payload))
			return nil
		})
}

// report shows that a search of many short batches, and no known end, is alive.
func (s *shippedStage) report(designs int) {
	if s.designs += designs; time.Since(s.reported) > 10*time.Second {
		slog.Info("searching", "designs", s.designs)
		s.reported = time.Now()
	}
}
