package actors

import (
	"context"
	"fmt"
	"io/fs"
	"sync"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/journal"
)

// store is the coordinator's side of files: blobs out, large results in.
type store struct {
	journal *journal.Journal

	mu    sync.Mutex
	blobs map[string]heldBlob
}

type heldBlob struct {
	data []byte
	puts int // not yet released
}

func (s *store) put(blob []byte) string {
	hash := task.Hash(blob)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.blobs[hash] = heldBlob{blob, s.blobs[hash].puts + 1}
	return hash
}

func (s *store) release(hash string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if held := s.blobs[hash]; held.puts > 1 {
		s.blobs[hash] = heldBlob{held.data, held.puts - 1}
	} else {
		delete(s.blobs, hash)
	}
}

func (s *store) Get(_ context.Context, hash string) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	held, ok := s.blobs[hash]
	if !ok {
		return nil, fmt.Errorf("blob %s: %w", hash, fs.ErrNotExist)
	}
	return held.data, nil
}

func (s *store) Upload(_ context.Context, key string, result []byte) error {
	return s.journal.Put(key, result)
}
