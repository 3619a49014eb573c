// Package work turns the numerics into tasks for the actors. An executor runs
// them, on any node; an Engine issues them, on the coordinator.
package work

import (
	"context"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
)

// Library holds what the workers of one process share: factorised problems,
// surrogates, stages and bases, by the hashes of their blobs.
type Library struct {
	problems   recent[*Backend]
	surrogates recent[*Backend]
	stages     recent[*design.Stage]
	bases      recent[*lano.Bases]
}

// NewFactory returns a maker of executors that share one Library.
func NewFactory() func() task.Executor { return new(Library).NewExecutor }

// backend returns FEM for a problem, or its surrogate if model is not empty.
func (l *Library) backend(ctx context.Context, blobs task.Blobs, problem, model string) (*Backend, error) {
	exact, err := l.problems.get(problem, func() (*Backend, error) {
		var message wire.Problem
		if err := fetch(ctx, blobs, problem, &message); err != nil {
			return nil, err
		}
		return newFEMBackend(decodeProblem(&message))
	})
	if err != nil || model == "" {
		return exact, err
	}
	return l.surrogates.get(problem+model, func() (*Backend, error) {
		file, err := blobs.Get(ctx, model)
		if err != nil {
			return nil, err
		}
		return exact.withSurrogate(file)
	})
}

func (l *Library) stage(ctx context.Context, blobs task.Blobs, hash string) (*design.Stage, error) {
	return l.stages.get(hash, func() (*design.Stage, error) {
		var message wire.Stage
		err := fetch(ctx, blobs, hash, &message)
		return decodeStage(&message), err
	})
}

// basesOf returns nil for an empty hash.
func (l *Library) basesOf(ctx context.Context, blobs task.Blobs, hash string) (*lano.Bases, error) {
	if hash == "" {
		return nil, nil
	}
	return l.bases.get(hash, func() (*lano.Bases, error) {
		blob, err := blobs.Get(ctx, hash)
		if err != nil {
			return nil, err
		}
		bases := new(lano.Bases)
		return bases, bases.UnmarshalBinary(blob)
	})
}

func fetch(ctx context.Context, blobs task.Blobs, hash string, message proto.Message) error {
	blob, err := blobs.Get(ctx, hash)
	if err != nil {
		return err
	}
	return proto.Unmarshal(blob, message)
}

// recent remembers the two values that were last asked for, which bounds the
// memory of a node that serves one run after another.
type recent[Value any] struct {
	mutex   sync.Mutex
	entries []entry[Value]
}

type entry[Value any] struct {
	key   string
	value Value
}

// get holds the lock while it loads, because the other workers want the same value.
func (r *recent[Value]) get(key string, load func() (Value, error)) (Value, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if i := slices.IndexFunc(r.entries, func(e entry[Value]) bool { return e.key == key }); i >= 0 {
		r.entries[0], r.entries[i] = r.entries[i], r.entries[0]
		return r.entries[0].value, nil
	}
	value, err := load()
	if err == nil {
		r.entries = append([]entry[Value]{{key, value}}, r.entries[:min(len(r.entries), 1)]...)
	}
	return value, err
}
