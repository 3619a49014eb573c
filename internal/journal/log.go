package journal

import (
	"cmp"
	"hash/maphash"
	"log/slog"
	"os"
	"sync"
	"time"
)

// commitDelay is how long a small value waits for others to share its fsync,
// and so how much finished work a crash can lose.
const commitDelay = 200 * time.Millisecond

// resultLog is a file of records that only grows, and an index of it in memory.
type resultLog struct {
	file *os.File
	// mayWrite is asked before each commit.
	mayWrite   func() error
	committing sync.Mutex // held for the whole of a commit

	mu sync.Mutex
	// index goes by a hash of the key, for size. The record has the key itself.
	index     map[uint64]span
	committed int64       // the length of the file
	pending   []byte      // the records that follow it
	timer     *time.Timer // of the next commit, if one is due
	failure   error       // of a commit; it ends all writing
	warned    bool
}

type span struct{ offset, size int64 }

var indexSeed = maphash.MakeSeed()

func indexKey(key string) uint64 { return maphash.String(indexSeed, key) }

func (l *resultLog) put(key string, value []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure != nil {
		return l.failure
	}
	start := len(l.pending)
	l.pending = appendRecord(l.pending, key, value)
	l.index[indexKey(key)] = span{l.committed + int64(start), int64(len(l.pending) - start)}
	if l.timer == nil {
		l.timer = time.AfterFunc(commitDelay, func() { _ = l.commit() })
	}
	return nil
}

func (l *resultLog) has(key string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, found := l.index[indexKey(key)]
	return found
}

// get checks the record again, since the file can be damaged in mid-run.
func (l *resultLog) get(key string) (value []byte, found bool) {
	l.mu.Lock()
	at, found := l.index[indexKey(key)]
	record := make([]byte, at.size)
	isPending := found && at.offset >= l.committed
	if isPending {
		copy(record, l.pending[at.offset-l.committed:])
	}
	l.mu.Unlock()
	if !found {
		return nil, false
	}
	if !isPending {
		_, _ = l.file.ReadAt(record, at.offset) // what cannot be read fails the check
	}
	if stored, value, sound := parseRecord(record); sound && stored == key {
		return value, true
	}
	l.forget(key)
	return nil, false
}

func (l *resultLog) forget(key string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.index, indexKey(key))
	if !l.warned {
		slog.Warn(damageWarning, "file", l.file.Name())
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
	group, offset, err := l.pending, l.committed, l.failure
	l.mu.Unlock()
	if err != nil || len(group) == 0 {
		return err
	}
	if err = l.mayWrite(); err == nil {
		_, err = l.file.WriteAt(group, offset)
		if err = cmp.Or(err, l.file.Sync()); err != nil {
			_ = l.file.Truncate(offset) // half a record would later pass for damage
		}
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure = err; err == nil {
		l.committed += int64(len(group))
		l.pending = l.pending[:copy(l.pending, l.pending[len(group):])]
	}
	return err
}

func (l *resultLog) close() error { return cmp.Or(l.commit(), l.file.Close()) }
