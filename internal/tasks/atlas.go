package tasks

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/internal/version"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
)

// Digest is the same for stages whose atlases are made of the same solves.
func (d *Dispatcher) Digest(stage *design.Stage) string {
	d.ship(stage)
	return task.Hash(fmt.Append(nil, version.Numerics, d.definition, d.NoiseFactor(), d.FieldFactor(), d.shipped.hash, stage.Samples, atlas.Trials(stage)))
}

// Responses returns [atlas.Responses] for all samples of a stage, a batch to a task.
func (d *Dispatcher) Responses(ctx context.Context, stage *design.Stage) (kernel.Matrix, error) {
	d.ship(stage)
	responses := kernel.NewMatrix(stage.Samples, len(stage.Days))
	err := d.run(ctx, "the surrogate's samples", respondKind, (stage.Samples+kernel.Lanes-1)/kernel.Lanes, func(i int) *wire.Order {
		return &wire.Order{Stage: d.shipped.hash, Sample: int64(i * kernel.Lanes), Draws: int64(min(kernel.Lanes, stage.Samples-i*kernel.Lanes))}
	}, func(i int, payload []byte) error {
		var m wire.Matrix
		err := proto.Unmarshal(payload, &m)
		copy(responses.Data[i*kernel.Lanes*responses.Cols:], m.GetValues())
		return err
	})
	return responses, err
}

// Charts returns those of some samples of a stage. A sample that cannot be solved
// has none, and failure is why the last such had none.
func (d *Dispatcher) Charts(ctx context.Context, stage *design.Stage, samples []int) (charts []*atlas.Chart, failure, err error) {
	d.ship(stage)
	err = d.run(ctx, "training draws by "+d.Backend(), chartKind, len(samples), func(i int) *wire.Order {
		o := &wire.Order{Stage: d.shipped.hash, Sample: int64(samples[i])}
		if stage.Estimator != design.Linear {
			o.Draws, o.Designs = int64(stage.Samples), each.Map(atlas.Trials(stage), encodeDesign)
		}
		return o
	}, func(_ int, payload []byte) error {
		var m wire.Chart
		if err := proto.Unmarshal(payload, &m); err != nil || m.GetFailure() != "" {
			failure = decodeError(m.GetFailure())
			return err
		}
		charts = append(charts, new(atlas.Chart))
		return charts[len(charts)-1].UnmarshalBinary(m.GetEncoded())
	})
	return charts, failure, err
}

// Consult is Score by the atlas in a file.
func (d *Dispatcher) Consult(ctx context.Context, file []byte, designs []design.Design, first, end int, record func(design, sample int, score design.Score)) error {
	const blockSize = 1024
	hash, blocks := d.coordinator.Put(file), cutBlocks(designs, blockSize)
	defer d.coordinator.Release(hash)
	label := fmt.Sprintf("%d designs by the subject's surrogate", len(designs))
	return d.run(ctx, label, consultKind, (end-first)*len(blocks), func(i int) *wire.Order {
		o := &wire.Order{Bases: hash, Sample: int64(first + i/len(blocks))}
		o.ProtoReflect().SetUnknown(blocks[i%len(blocks)].encoded)
		return o
	}, func(i int, payload []byte) error {
		return blocks[i%len(blocks)].deliver(payload, first+i/len(blocks), record)
	})
}

func chart(worker *design.Worker, a assignment) *wire.Chart {
	stage := *a.stage
	stage.Samples = int(a.GetDraws())
	c, err := atlas.NewChart(worker, &stage, int(a.GetSample()), a.designs)
	if err != nil {
		return &wire.Chart{Failure: encodeError(err)}
	}
	encoded, err := c.MarshalBinary()
	return &wire.Chart{Encoded: encoded, Failure: encodeError(err)}
}

func (e *executor) consult(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Scores, error) {
	model, err := e.cache.atlases.get(a.GetBases(), func() (*atlas.Atlas, error) { return unmarshalBlob(ctx, blobs, a.GetBases(), new(atlas.Atlas)) })
	if err != nil {
		return nil, err
	}
	start := time.Now()
	scores := model.Score(int(a.GetSample()), a.designs)
	a.usage.Backend, a.usage.GainSeconds = experiment.LANO, time.Since(start).Seconds()
	return countScores(a.usage, scores), nil
}
