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
	lockPoll = 50 * time.Millisecond
)

// Tests replace these, to stand for other file systems and to save time.
var (
	tryFlock = (*flock.Flock).TryLock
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
	if !take(l.flock) || heldByVersion1(dir) {
		_ = l.flock.Close()
		return nil, l.inUse()
	}
	if err := l.claim(); err != nil {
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

// take is false only if another process holds the file's flock.
func take(file *flock.Flock) bool {
	for deadline := time.Now().Add(lockWait); time.Now().Before(deadline); time.Sleep(lockPoll) {
		if locked, err := tryFlock(file); locked || err != nil {
			return true
		}
	}
	return false
}

// heldByVersion1 looks for a coordinator of that version, which locks its database.
func heldByVersion1(dir string) bool {
	database := flock.New(filepath.Join(dir, logName), flock.SetFlag(os.O_RDONLY))
	defer database.Close()
	return !take(database)
}

func (l *lock) inUse() error {
	holder := ""
	if other, sound := readOwner(l.path); sound {
		holder = " (" + other.String() + ")"
	}
	return fault.Inputf("%s is in use by another coordinator%s; stop that one or choose another --out", l.out, holder)
}

// claim creates the owner's file, in place of that of an owner who has died.
func (l *lock) claim() error {
	for {
		file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			_, err = file.Write(l.self.encode())
			if err = cmp.Or(err, file.Close()); err != nil {
				_ = os.Remove(l.path)
			}
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
		if l.ownerLives() {
			return l.inUse()
		}
		if err := os.RemoveAll(l.path); err != nil {
			return err
		}
	}
}

// ownerLives watches the owner's file, unless its process is known to have ended.
func (l *lock) ownerLives() bool {
	first, _ := os.ReadFile(l.path)
	start, told := time.Now(), false
	for ; time.Since(start) < ownerSilence; time.Sleep(lockPoll) {
		latest, err := os.ReadFile(l.path)
		if other, sound := decodeOwner(latest); err != nil || sound && other.hasEnded() {
			return false
		}
		if !bytes.Equal(latest, first) {
			return true
		}
		if !told && time.Since(start) > 2*renewInterval {
			slog.Info(fmt.Sprintf("waiting up to %v for a sign of the last coordinator here", ownerSilence), "out", l.out)
			told = true
		}
	}
	return false
}

// check fails for good once another process has taken this one for dead, as can
// follow a long suspension.
func (l *lock) check() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if other, sound := readOwner(l.path); sound && other.Token != l.self.Token && l.lost == nil {
		l.lost = fmt.Errorf("another coordinator (%v) has taken it over", other)
	}
	return l.lost
}

// renew shows that this process lives. Closing the file is what tells other clients of NFS.
func (l *lock) renew() {
	if l.check() != nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE, 0o600); err == nil {
		l.self.Renewals++
		_, _ = file.Write(l.self.encode())
		_ = file.Close()
	}
}

func (l *lock) release() {
	close(l.stop)
	l.renewing.Wait()
	if l.check() == nil {
		_ = os.Remove(l.path)
	}
	_ = l.flock.Close()
}
