package work

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// Source is the lano.Source of a FEM engine.
type Source struct {
	Engine *Engine

	BasisSeconds, DataSeconds float64 // that its tasks took
}

// Dims returns the sizes of the whole state, whatever the study measures.
func (s *Source) Dims() laplace.Dims { return s.Engine.FEM.Dims() }

// Run does the tasks on the coordinator's workers and nodes.
func (s *Source) Run(ctx context.Context, tasks []lano.Task, bases *lano.Bases) ([][]float32, error) {
	label, seconds, hash := "bases", &s.BasisSeconds, ""
	if bases != nil {
		blob, err := bases.MarshalBinary()
		if err != nil {
			return nil, err
		}
		label, seconds, hash = "training data", &s.DataSeconds, s.Engine.coordinator.Put(blob)
		defer s.Engine.coordinator.Release(hash)
	}
	results := make([][]float32, len(tasks))
	err := s.Engine.run(ctx, label, learnKind, len(tasks), func(i int) *wire.Job {
		t := tasks[i]
		return &wire.Job{Bases: hash, Lesson: &wire.Lesson{Kind: int32(t.Kind), Seed: t.Seed, Index: int64(t.Index), Directions: int64(t.Directions)}}
	}, func(i int, payload []byte) error {
		var values wire.Matrix
		err := proto.Unmarshal(payload, &values)
		results[i] = values.GetValues()
		return err
	})
	*seconds += s.Engine.TakeCost().TaskSeconds
	return results, err
}
