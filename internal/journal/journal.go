// Package journal keeps finished work on disk, so that a killed run resumes.
//
// Small values are appended to a log in grouped commits. Large values and
// checkpoints go to files beside it. Each is checked whenever it is read, and
// what is damaged counts as absent. An error of the file system is no damage: it is
// retried, then reported, and nothing is discarded for it. Nothing here needs mmap,
// links or flock, so the journal can lie on a network file system.
package journal

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/sboed/sboed/internal/fault"
)

const (
	// Large is the size above which a value gets a file of its own.
	Large = 64 << 10

	dirName       = "journal"
	damageWarning = "the journal is damaged; what it lost is computed again"
)

// Journal maps keys to values. It is safe for concurrent use.
type Journal struct {
	dir   string
	lock  *lock
	log   *resultLog
	close func() error

	// large has the file names of the large values, which spares a network file
	// system a question for every task.
	large sync.Map
}

// Open opens or creates the journal under the output directory out, and keeps
// other processes from it until Close.
func Open(out string) (_ *Journal, err error) {
	j := &Journal{dir: filepath.Join(out, dirName)}
	// The results in out are for sharing. The journal is its owner's alone.
	if err = makeDir(out, 0o755); err == nil {
		err = makeDir(j.dir, 0o700)
	}
	if err != nil {
		return nil, j.explain(err)
	}
	if j.lock, err = acquire(out, j.dir); fault.IsInput(err) {
		return nil, err
	} else if err != nil {
		return nil, j.explain(err)
	}
	if err = j.prepareFiles(); err == nil {
		j.log, err = j.openLog()
	}
	if err != nil {
		j.lock.release()
		return nil, j.explain(err)
	}
	j.close = sync.OnceValue(func() error {
		defer j.lock.release()
		return j.explain(j.log.close())
	})
	return j, nil
}

// Put records value. A large value is on disk when Put returns, a small one
// within commitDelay. The error may be that of the last commit, whose values the next
// one tries again.
func (j *Journal) Put(key string, value []byte) error {
	if len(value) <= Large {
		return j.explain(j.log.put(key, value))
	}
	err := j.writeFile(resultsDir, key, value)
	if err == nil {
		j.large.Store(fileName(key), nil)
	}
	return err
}

// Has reports whether key has a value, without reading it. Get may yet find
// that it is damaged.
func (j *Journal) Has(key string) bool { return j.log.has(key) || j.hasLarge(key) }

func (j *Journal) hasLarge(key string) bool {
	_, found := j.large.Load(fileName(key))
	return found
}

// Get returns the value of key, if it has a sound one.
func (j *Journal) Get(key string) (value []byte, found bool, err error) {
	if value, found, err = j.log.get(key); found || err != nil || !j.hasLarge(key) {
		return value, found, j.explain(err)
	}
	if value, found, err = j.readFile(resultsDir, key); !found && err == nil {
		j.large.Delete(fileName(key))
	}
	return value, found, err
}

// Close commits what is pending and unlocks the directory.
func (j *Journal) Close() error { return j.close() }

// explain adds to err the journal's place and what the user can do.
func (j *Journal) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case isAny(err, fullDisk):
		return fmt.Errorf("journal %s: the disk is full; free some space and the same command resumes: %w", j.dir, err)
	case errors.Is(err, os.ErrPermission), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.EROFS):
		return fault.Inputf("journal %s: %w; choose another --out", j.dir, err)
	case errors.Is(err, errLasting):
		return fmt.Errorf("journal %s: %w; what it holds is kept, and once the file system works the same command resumes", j.dir, err)
	default:
		return fmt.Errorf("journal %s: %w", j.dir, err)
	}
}
