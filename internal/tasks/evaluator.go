package tasks

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"google.golang.org/protobuf/proto"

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

// Score makes a task of each sample with each block of designs.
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
	encoded, size := each.Map(designs, encodeDesign), d.blockSize(stage.Estimator)
	blocks := (len(designs) + size - 1) / size
	place := func(i int) (sample, from, to int) {
		return first + i/blocks, i % blocks * size, min((i%blocks+1)*size, len(designs))
	}
	label := fmt.Sprintf("scan %d: %d designs by %s", len(stage.Scans)+1, len(designs), d.Backend())
	err := d.run(ctx, label, kind, (end-first)*blocks, func(i int) *wire.Order {
		sample, from, to := place(i)
		order := &wire.Order{Stage: d.shipped.hash, Sample: int64(sample), Designs: encoded[from:to]}
		if kind == priceKind {
			order.Projection = d.shipped.projections[sample]
		}
		return order
	}, func(i int, payload []byte) error {
		sample, from, to := place(i)
		var message wire.Scores
		if err := proto.Unmarshal(payload, &message); err != nil {
			return err
		}
		scores, err := decodeScores(&message, to-from)
		for j, score := range scores {
			record(from+j, sample, score)
		}
		return err
	})
	if stepwise {
		d.shipped.report(len(designs))
	}
	return err
}

// blockSize returns how many designs a task takes: enough to fill the lanes and
// to repay the sample's sketch, and few enough for a task to last seconds. It
// must not depend on the workers, or the last digits would.
func (d *Dispatcher) blockSize(estimator design.Estimator) int {
	switch {
	case estimator == design.Linear:
		return 8192
	case d.Surrogate != nil:
		return 256
	default:
		return 2 * d.Dims().Batch
	}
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
