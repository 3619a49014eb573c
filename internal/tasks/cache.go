// Package tasks turns the numerics into tasks for the actors. An executor runs
// them, on any node; a Dispatcher issues them, on the coordinator.
package tasks

import (
	"context"
	"encoding"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
)

// Cache holds what the workers of one process share: open experiments,
// surrogates, stages, bases, atlases and the parts of meshes, by the hashes of their blobs.
type Cache struct {
	kinds experiment.Kinds

	experiments recent[*experiment.View]
	surrogates  recent[*experiment.View]
	stages      recent[*design.Stage]
	bases       recent[*lano.Bases]
	atlases     recent[*atlas.Atlas]
	parts       recent[part]
}

// NewCache returns a cache for experiments of the given kinds.
func NewCache(kinds experiment.Kinds) *Cache { return &Cache{kinds: kinds} }

// view returns an experiment, through its surrogate if model is not empty.
func (c *Cache) view(ctx context.Context, blobs task.Blobs, definition, model string) (*experiment.View, error) {
	exact, err := c.experiments.get(definition, func() (*experiment.View, error) {
		var message wire.Definition
		if err := fetch(ctx, blobs, definition, &message); err != nil {
			return nil, err
		}
		opened, err := c.kinds.Open(ctx, message.GetKind(), message.GetEncoded())
		if err != nil {
			return nil, err
		}
		return experiment.NewView(opened), nil
	})
	if err != nil || model == "" {
		return exact, err
	}
	return c.surrogates.get(definition+model, func() (*experiment.View, error) {
		file, err := blobs.Get(ctx, model)
		if err != nil {
			return nil, err
		}
		return exact.Through(file)
	})
}

func (c *Cache) stage(ctx context.Context, blobs task.Blobs, hash string) (*design.Stage, error) {
	return c.stages.get(hash, func() (*design.Stage, error) {
		var message wire.Stage
		err := fetch(ctx, blobs, hash, &message)
		return decodeStage(&message), err
	})
}

// basesOf returns nil for an empty hash.
func (c *Cache) basesOf(ctx context.Context, blobs task.Blobs, hash string) (*lano.Bases, error) {
	if hash == "" {
		return nil, nil
	}
	return c.bases.get(hash, func() (*lano.Bases, error) { return unmarshalBlob(ctx, blobs, hash, new(lano.Bases)) })
}

func unmarshalBlob[Value encoding.BinaryUnmarshaler](ctx context.Context, blobs task.Blobs, hash string, into Value) (Value, error) {
	blob, err := blobs.Get(ctx, hash)
	if err != nil {
		return into, err
	}
	return into, into.UnmarshalBinary(blob)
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
