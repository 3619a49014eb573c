package tasks

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/sampler"
)

// advance is a [sampler.Mover]. The stage of the order has the scans, and as its draws
// the rows to watch.
func (d *Dispatcher) advance(ctx context.Context, label string, like *wire.Order, teams []sampler.Team, round sampler.Round) ([]sampler.Team, []sampler.Record, error) {
	hashes := each.Map(teams, func(team sampler.Team) string { return d.coordinator.Put(marshal(encodeTeam(team))) })
	for _, hash := range hashes {
		defer d.coordinator.Release(hash)
	}
	moved, records := make([]sampler.Team, len(teams)), make([]sampler.Record, len(teams))
	err := d.run(ctx, label, chainsKind, len(teams), func(i int) *wire.Order {
		return &wire.Order{Definition: like.GetDefinition(), Stage: like.GetStage(), Team: hashes[i], Round: &wire.Round{
			Seed: round.Seed, Team: int32(i), Index: int32(round.Index), Trajectories: int32(round.Trajectories), WarmUp: round.WarmUp,
		}}
	}, func(i int, payload []byte) error {
		var m wire.Record
		err := proto.Unmarshal(payload, &m)
		moved[i], records[i] = decodeTeam(m.GetTeam()), sampler.Record{
			Draws: decodeMatrix(m.GetDraws()), Watched: decodeMatrix(m.GetWatched()), Gradients: int(m.GetGradients()), Divergences: int(m.GetDivergences()),
		}
		return cmp.Or(err, decodeError(m.GetFailure()))
	})
	return moved, records, err
}

func (e *executor) advance(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Record, error) {
	var team wire.Team
	if err := fetch(ctx, blobs, a.GetTeam(), &team); err != nil {
		return nil, err
	}
	worker, r, start := e.workerOf(a.view), a.GetRound(), time.Now()
	defer worker.TakeEffort()
	moved, record, err := sampler.Advance(worker.Inverter(a.stage.Options), a.stage.Scans, a.stage.Draws, decodeTeam(&team), sampler.Round{
		Seed: r.GetSeed(), Team: int(r.GetTeam()), Index: int(r.GetIndex()), Trajectories: int(r.GetTrajectories()), WarmUp: r.GetWarmUp(),
	})
	a.usage.SamplerGradients, a.usage.SamplerDivergences, a.usage.SamplerSeconds = int64(record.Gradients), int64(record.Divergences), time.Since(start).Seconds()
	return &wire.Record{
		Team: encodeTeam(moved), Draws: encodeMatrix(record.Draws), Watched: encodeMatrix(record.Watched),
		Gradients: int32(record.Gradients), Divergences: int32(record.Divergences), Failure: encodeError(err),
	}, nil
}

func encodeTeam(t sampler.Team) *wire.Team {
	return &wire.Team{Points: encodeMatrix(t.Points), Anchor: t.Anchor, Rank: int32(t.Rank), Step: t.Step}
}

func decodeTeam(t *wire.Team) sampler.Team {
	return sampler.Team{Points: decodeMatrix(t.GetPoints()), Anchor: t.GetAnchor(), Rank: int(t.GetRank()), Step: t.GetStep()}
}
