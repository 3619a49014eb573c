package journal

import (
	"errors"
	"hash/maphash"
	"io"
	"log/slog"
	"sync"
	"time"
)

// commitDelay is how long a small value waits for others to share its fsync,
// and so how much finished work a crash can lose.
const commitDelay = 200 * time.Millisecond

// resultLog is a file of records that only grows, and an index of it in memory.
type resultLog struct {
	file *file
	// mayWrite is asked before each commit.
	mayWrite   func() error
	committing sync.Mutex // held for the whole of a commit

	mu sync.Mutex
	// index goes by a hash of the key, for size. The record has the key itself.
	index     map[uint64]span
	committed int64       // the length of the file
	pending   []byte      // the records that follow it
	timer     *time.Timer // of the next commit, if one is due
	failure   error       // of the last commit
	warned    bool
}

type span struct{ offset, size int64 }

var indexSeed = maphash.MakeSeed()

func indexKey(key string) uint64 { return maphash.String(indexSeed, key) }

func (l *resultLog) put(key string, value []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	start := len(l.pending)
	l.pending = appendRecord(l.pending, key, value)
	l.index[indexKey(key)] = span{l.committed + int64(start), int64(len(l.pending) - start)}
	if l.timer == nil {
		l.timer = time.AfterFunc(commitDelay, func() { _ = l.commit() })
	}
	return l.failure
}

func (l *resultLog) has(key string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, found := l.index[indexKey(key)]
	return found
}

// get checks the record again, since the file can be damaged in mid-run.
func (l *resultLog) get(key string) (value []byte, found bool, err error) {
	l.mu.Lock()
	at, found := l.index[indexKey(key)]
	record := make([]byte, at.size)
	isPending := found && at.offset >= l.committed
	if isPending {
		copy(record, l.pending[at.offset-l.committed:])
	}
	l.mu.Unlock()
	if !found {
		return nil, false, nil
	}
	if !isPending {
		// A file that was cut short fails the check.
		if _, err := l.file.ReadAt(record, at.offset); err != nil && !errors.Is(err, io.EOF) {
			return nil, false, err
		}
	}
	if stored, value, sound := parseRecord(record); sound && stored == key {
		return value, true, nil
	}
	l.forget(key)
	return nil, false, nil
}

func (l *resultLog) forget(key string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.index, indexKey(key))
	if !l.warned {
		slog.Warn(damageWarning, "file", l.file.path)
	}
	l.warned = true
}

// commit writes the pending records. They stay readable in pending meanwhile.
func (l *resultLog) commit() error {
	l.committing.Lock()
	defer l.committing.Unlock()

	l.mu.Lock()
	if l.timer != nil {
		l.timer.Stop()
		l.timer = nil
	}
	group, offset := l.pending, l.committed
	l.mu.Unlock()
	if len(group) == 0 {
		return nil
	}
	err := l.file.use(func(h handle) error { return l.write(h, group, offset) })

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure = err; err == nil {
		l.committed += int64(len(group))
		l.pending = l.pending[:copy(l.pending, l.pending[len(group):])]
	}
	return err
}

// write is repeated whole, since a system may drop what it has failed to sync.
func (l *resultLog) write(h handle, group []byte, offset int64) error {
	if err := l.mayWrite(); err != nil {
		return err
	}
	_, err := h.WriteAt(group, offset)
	if err == nil {
		err = h.Sync()
	}
	if err != nil {
		_ = h.Truncate(offset) // half a record would later pass for damage
	}
	return err
}

func (l *resultLog) close() error {
	defer l.file.close()
	return l.commit()
}
