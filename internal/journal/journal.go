// Package journal keeps finished work on disk, so that a killed run resumes.
//
// Small values go to a bbolt database in grouped commits. Large values and
// checkpoints go to files beside it, which keeps them out of its memory map.
package journal

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/sboed/sboed/internal/fault"
)

const (
	formatVersion = 1

	// Large is the size above which a value gets a file of its own.
	Large = 64 << 10

	// commitDelay is how long a small value waits for others to share its
	// fsync, and so how much finished work a crash can lose.
	commitDelay = 200 * time.Millisecond

	// lookupsPerTrim bounds the resident part of the database's memory map: a
	// lookup maps up to 64 kB.
	lookupsPerTrim = 1024

	// lockWait covers a predecessor that was killed and is still exiting.
	lockWait = time.Second
)

var (
	metaBucket    = []byte("meta")
	resultsBucket = []byte("results")
	versionKey    = []byte("version")
)

// Journal maps keys to values. It is safe for concurrent use.
type Journal struct {
	dir string
	db  *bolt.DB

	committing sync.Mutex    // held for the whole of a commit
	lookups    atomic.Uint64 // in db, ever

	mu      sync.Mutex
	pending map[string][]byte // put, and not yet known to be in db
	timer   *time.Timer       // of the next commit, if one is due
	failure error             // of a commit; it ends all writing
}

// Open opens or creates the journal under the output directory out, and keeps
// other processes from it until Close.
func Open(out string) (*Journal, error) {
	j := &Journal{dir: filepath.Join(out, "journal"), pending: map[string][]byte{}}
	// The results in out are for sharing. The journal is its owner's alone.
	if err := cmp.Or(os.MkdirAll(out, 0o755), os.MkdirAll(j.dir, 0o700)); err != nil {
		return nil, j.explain(err)
	}
	db, err := j.openDatabase()
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fault.Inputf("%s is in use by another coordinator; stop that one or choose another --out", out)
	}
	if err != nil {
		return nil, j.explain(err)
	}
	j.db = db
	if err := errors.Join(db.Update(initialize), j.prepareFiles()); err != nil {
		_ = db.Close()
		return nil, j.explain(err)
	}
	return j, nil
}

// Put records value, which the caller must not change afterwards. A large value
// is on disk when Put returns, a small one within commitDelay. The error may be
// that of an earlier commit.
func (j *Journal) Put(key string, value []byte) error {
	if len(value) > Large {
		return j.writeFile(resultsDir, key, value)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.failure != nil {
		return j.failure
	}
	j.pending[key] = value
	if j.timer == nil {
		j.timer = time.AfterFunc(commitDelay, func() { _ = j.commit() })
	}
	return nil
}

// Has reports whether key has a value, without reading it.
func (j *Journal) Has(key string) bool {
	if _, found, _ := j.getSmall(key); found {
		return true
	}
	_, err := os.Stat(j.path(resultsDir, key))
	return err == nil
}

// Get returns the value of key, if it has one.
func (j *Journal) Get(key string) (value []byte, found bool, err error) {
	if value, found, err = j.getSmall(key); found || err != nil {
		return value, found, err
	}
	return j.readFile(resultsDir, key)
}

func (j *Journal) getSmall(key string) (value []byte, found bool, err error) {
	j.mu.Lock()
	value, found = j.pending[key]
	j.mu.Unlock()
	if found {
		return value, true, nil
	}
	err = j.db.View(func(tx *bolt.Tx) error {
		stored := tx.Bucket(resultsBucket).Get([]byte(key))
		value, found = bytes.Clone(stored), stored != nil
		if j.lookups.Add(1)%lookupsPerTrim == 0 {
			trimResidentPages(tx)
		}
		return nil
	})
	return value, found, j.explain(err)
}

// Close commits what is pending and unlocks the directory.
func (j *Journal) Close() error {
	return errors.Join(j.commit(), j.explain(j.db.Close()))
}

// explain adds to err the journal's place and what the user can do.
func (j *Journal) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case isDiskFull(err):
		return fmt.Errorf("journal %s: the disk is full; free some space and the same command resumes: %w", j.dir, err)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return fault.Inputf("journal %s is damaged; delete it or choose another --out: %w", j.dir, err)
	case errors.Is(err, os.ErrPermission), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.EROFS):
		return fault.Inputf("journal %s: %w; choose another --out", j.dir, err)
	default:
		return fmt.Errorf("journal %s: %w", j.dir, err)
	}
}

// isDiskFull goes by the text, since bbolt does not wrap all of its errors.
func isDiskFull(err error) bool {
	text := err.Error()
	return strings.Contains(text, syscall.ENOSPC.Error()) || strings.Contains(text, syscall.EDQUOT.Error())
}
