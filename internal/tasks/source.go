package tasks

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// Source is the lano.Source of an experiment.
type Source struct {
	Exact *Dispatcher

	BasisSeconds, DataSeconds float64 // that its tasks took
}

// Dims returns the sizes of the whole state, whatever the study measures.
func (s *Source) Dims() laplace.Dims { return s.Exact.Experiment.Dims() }

// Run does the tasks on the coordinator's workers and nodes.
func (s *Source) Run(ctx context.Context, tasks []lano.Task, bases *lano.Bases) ([][]float32, error) {
	label, seconds, hash := "bases", &s.BasisSeconds, ""
	if bases != nil {
		blob, err := bases.MarshalBinary()
		if err != nil {
			return nil, err
		}
		label, seconds, hash = "training data", &s.DataSeconds, s.Exact.coordinator.Put(blob)
		defer s.Exact.coordinator.Release(hash)
	}
	results := make([][]float32, len(tasks))
	err := s.Exact.run(ctx, label, learnKind, len(tasks), func(i int) *wire.Order {
		t := tasks[i]
		return &wire.Order{Bases: hash, Lesson: &wire.Lesson{Kind: int32(t.Kind), Seed: t.Seed, Index: int64(t.Index), Directions: int64(t.Directions)}}
	}, func(i int, payload []byte) error {
		var values wire.Matrix
		err := proto.Unmarshal(payload, &values)
		results[i] = values.GetValues()
		return err
	})
	*seconds += s.Exact.TakeCost().TaskSeconds
	return results, err
}
