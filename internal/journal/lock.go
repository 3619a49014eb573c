package journal

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/sboed/sboed/internal/fault"
)

const (
	lockName  = "lock"
	ownerName = "owner"
	// lockWait covers a predecessor that was killed and is still exiting.
	lockWait = time.Second
)

var errTakenOver = errors.New("has taken it over")

// Tests replace these, to stand for other file systems and to save time.
var (
	tryFlock = (*flock.Flock).TryLock
	lockPoll = 50 * time.Millisecond
	// An owner renews its file at each renewInterval, and counts as dead after ownerSilence.
	renewInterval = time.Second
	ownerSilence  = 10 * time.Second
)

// lock keeps a directory to one process. A network file system may lack flock,
// or keep it to one client, so the holder also names itself in a file that it
// keeps changing. No two clocks are compared.
type lock struct {
	out, path string
	flock     *flock.Flock
	stop      chan struct{}
	renewing  sync.WaitGroup

	mu   sync.Mutex
	self owner
	lost error
}

func acquire(out, dir string) (*lock, error) {
	l := &lock{out: out, path: filepath.Join(dir, ownerName), flock: flock.New(filepath.Join(dir, lockName)), stop: make(chan struct{}), self: thisProcess()}
	// A coordinator of version 1 locks its database.
	database := flock.New(filepath.Join(dir, logName), flock.SetFlag(os.O_RDONLY))
	err := l.take(l.flock)
	if err == nil {
		err = l.take(database)
		_ = database.Close()
	}
	if err == nil {
		err = l.claim()
	}
	if err != nil {
		_ = l.flock.Close()
		return nil, err
	}
	l.renewing.Go(func() {
		for {
			select {
			case <-l.stop:
				return
			case <-time.After(renewInterval):
				l.renew()
			}
		}
	})
	return l, nil
}

// take fails if another process holds the file's flock, or might: an error of flock
// itself means that the file system has none, but one of opening the file may pass.
func (l *lock) take(file *flock.Flock) error {
	for deadline := time.Now().Add(lockWait); time.Now().Before(deadline); time.Sleep(lockPoll) {
		held := false
		err := retry(func() error {
			locked, err := tryFlock(file)
			if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Op == "open" && mayPass(err) {
				return err
			}
			held = !locked && err == nil
			return nil
		})
		if !held {
			return err
		}
	}
	return l.inUse()
}

func (l *lock) inUse() error {
	holder := ""
	if other, sound, _ := readOwner(l.path); sound {
		holder = " (" + other.String() + ")"
	}
	return fault.Inputf("%s is in use by another coordinator%s; stop that one or choose another --out", l.out, holder)
}

// claim creates the owner's file, in place of that of an owner who has died.
func (l *lock) claim() error {
	for try := 1; ; try++ {
		if err := create(l.path, l.self.encode()); !errors.Is(err, fs.ErrExist) {
			return err
		}
		err := l.outlive()
		if err == nil {
			err = remove(l.path)
		}
		// A file that is not found may be a living owner's, so only creating it can tell.
		if err != nil && (!errors.Is(err, fs.ErrNotExist) || try >= tries) {
			return err
		}
	}
}

// outlive fails unless the owner is known to have ended, or its file is seen not to change.
func (l *lock) outlive() error {
	first, err := readWhole(l.path)
	if err != nil {
		return err
	}
	start, told := time.Now(), false
	for silent := false; !silent; time.Sleep(lockPoll) {
		silent = time.Since(start) >= ownerSilence
		latest, err := readWhole(l.path)
		if other, sound := decodeOwner(latest); err != nil || sound && other.hasEnded() {
			return err
		}
		if !bytes.Equal(latest, first) {
			return l.inUse()
		}
		if !told && time.Since(start) > 2*renewInterval {
			slog.Info(fmt.Sprintf("waiting up to %v for a sign of the last coordinator here", ownerSilence), "out", l.out)
			told = true
		}
	}
	return nil
}

// check fails while the owner cannot be read, and for good once another process has
// taken this one for dead, as can follow a long suspension.
func (l *lock) check() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	other, sound, err := readOwner(l.path)
	if sound && other.Token != l.self.Token && l.lost == nil {
		l.lost = fmt.Errorf("another coordinator (%v) %w", other, errTakenOver)
	}
	return cmp.Or(l.lost, err)
}

// renew shows that this process lives. If it cannot, check finds out what came of that.
func (l *lock) renew() {
	if l.check() != nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.self.Renewals++
	_ = overwrite(l.path, l.self.encode())
}

func (l *lock) release() {
	close(l.stop)
	l.renewing.Wait()
	if l.check() == nil {
		_ = remove(l.path)
	}
	_ = l.flock.Close()
}
