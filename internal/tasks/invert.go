package tasks

import (
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/sampler"
)

// invert does the tasks of a design.Worker.
func (e *executor) invert(kind string, a assignment) proto.Message {
	worker := e.workerOf(a.view)
	if a.GetCoupled() {
		worker = e.workerOf(a.exact)
		worker.Coupling = a.view.Coupling()
	}
	defer addEffort(a.usage, worker, time.Now())
	worker.Patience = int(a.GetPatience())
	switch kind {
	case conditionKind:
		posterior := worker.ConditionFrom(a.stage.Posterior.MAP, a.stage.Scans, a.stage.Options)
		countStop(a.usage, posterior.Stop)
		return encodePosterior(posterior)
	case approachKind:
		return encodePosterior(worker.Approach(a.stage.Posterior.MAP, a.stage.Scans, a.stage.Options))
	case excessKind:
		return numberRow(sampler.Excess(worker.Inverter(a.stage.Options), a.stage.Scans, a.stage.Posterior))
	case trialKind:
		return numberRow(e.missOfLatest(worker, a))
	case expectKind:
		return expect(worker, a)
	case outcomesKind:
		return outcomesOf(worker, a)
	case modesKind:
		return &wire.Found{Modes: each.Map(worker.Modes(a.stage.Draws, a.stage.Scans, a.stage.Options), encodePosterior)}
	case respondKind:
		return encodeMatrix(atlas.Responses(worker, a.stage, int(a.GetSample()), int(a.GetSample()+a.GetDraws())))
	case chartKind:
		return chart(worker, a)
	case projectKind:
		projection, err := worker.Project(a.stage, int(a.GetSample()))
		if err != nil {
			return &wire.Projection{Failure: encodeError(err)}
		}
		return encodeProjection(projection)
	default:
		return countScores(a.usage, worker.Score(a.stage, int(a.GetSample()), a.designs))
	}
}

func price(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Scores, error) {
	var projection wire.Projection
	if err := fetch(ctx, blobs, a.GetProjection(), &projection); err != nil {
		return nil, err
	}
	if err := decodeError(projection.GetFailure()); err != nil {
		return countScores(a.usage, slices.Repeat([]design.Score{{Stop: laplace.Failed, Err: err}}, len(a.designs))), nil
	}
	start := time.Now()
	scores := design.Price(a.stage, decodeProjection(&projection), a.designs)
	a.usage.GainSeconds = time.Since(start).Seconds()
	return countScores(a.usage, scores), nil
}
