// Package task defines the work that actors hand out: tasks, their results,
// and the executors that turn the one into the other.
package task

//go:generate go run -C ../../internal/_protogen . ../..

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
)

// Executor computes results. Each sample actor has its own and calls it for one
// task at a time, so it may keep workspaces. After a panic it is replaced.
type Executor interface {
	// Execute should return soon after ctx ends. It must not change the task,
	// nor the result once it has returned it.
	Execute(ctx context.Context, task *Task, blobs Blobs) (*Result, error)
}

// Blobs gives the inputs of tasks, which are too big to travel with each one.
type Blobs interface {
	// Get returns the bytes that have this Hash. They are shared: read only.
	Get(ctx context.Context, hash string) ([]byte, error)
}

// Hash names a blob by its content: its SHA-256 in hexadecimal.
func Hash(blob []byte) string {
	sum := sha256.Sum256(blob)
	return hex.EncodeToString(sum[:])
}

// Key names the task's result as computed by the given revision of the
// executor. It does not use the protobuf encoding, which is not canonical.
func (t *Task) Key(revision string) string {
	var room [4 << 10]byte // for a usual task, so that it makes no garbage
	fields := appendField(appendField(appendField(room[:0], revision), t.GetKind()), t.GetPayload())
	for _, input := range t.GetInputs() {
		fields = appendField(fields, input)
	}
	return Hash(fields)
}

func appendField[Field string | []byte](fields []byte, field Field) []byte {
	return append(binary.AppendUvarint(fields, uint64(len(field))), field...)
}
