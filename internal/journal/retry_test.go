package journal

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

var passingErrors = []error{syscall.ESTALE, syscall.EIO, syscall.EMFILE}

func openAndClose(out string) error {
	j, err := Open(out)
	if err != nil {
		return err
	}
	return j.Close()
}

func hasten(t *testing.T) {
	if info, err := os.Stat("/dev/shm"); err == nil && info.IsDir() {
		t.Setenv("TMPDIR", "/dev/shm") // where a sync takes no time
	}
	override(t, &firstPause, 0)
	override(t, &lockPoll, 0)
	override(t, &ownerSilence, 0)
	override(t, &renewInterval, time.Hour)
}

// expectNoLoss resumes a copy of the journal in before on a flaky disk, and then on a sound one.
func expectNoLoss(t *testing.T, d *flaky, before, out string, held work) {
	t.Helper()
	check(t, os.RemoveAll(out))
	check(t, os.CopyFS(out, os.DirFS(before)))
	held = maps.Clone(held)
	err := d.during(func() error { return held.resume(out) })
	if brief := d.last-d.first < tries-1; errors.Is(err, errLost) || err != nil && (brief || !errors.Is(err, d.cause)) {
		t.Fatalf("with %v at operations %d to %d: %v", d.cause, d.first, d.last, err)
	}
	j := mustOpen(t, out)
	for key := range held {
		if err := held.lookUp(j, key); err != nil {
			t.Fatalf("after %v at operations %d to %d: %v", d.cause, d.first, d.last, err)
		}
	}
	check(t, j.Close())
}

func TestNoErrorOfAnyFileOperationLosesAResult(t *testing.T) {
	hasten(t)
	captureLog(t)
	for name, begin := range beginnings {
		t.Run(name, func(t *testing.T) {
			before, out := t.TempDir(), filepath.Join(t.TempDir(), "out")
			held := begin(t, before)
			try := func(d *flaky) { expectNoLoss(t, d, before, out, held) }
			// Once a journal is open, its beginning makes no difference.
			sound := new(flaky)
			if name == "sound" {
				try(sound)
			} else {
				check(t, os.CopyFS(out, os.DirFS(before)))
				check(t, sound.during(func() error { return openAndClose(out) }))
			}
			for first := 1; first <= sound.operations(); first++ {
				// Twice, for longer than the tries of one operation, and for good.
				for i, last := range []int{first + 1, first + 2*tries, math.MaxInt} {
					try(&flaky{first: first, last: last, cause: passingErrors[(first+i)%len(passingErrors)]})
				}
				try(&flaky{first: first, last: first, cause: syscall.EIO, late: true})
			}
			t.Logf("%d operations", sound.operations())
		})
	}
}

// snapshot returns the content of each file that holds work.
func snapshot(t *testing.T, out string) map[string]string {
	files := map[string]string{}
	check(t, filepath.WalkDir(out, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && entry.Name() != ownerName {
			files[path] = string(read(t, path))
		}
		return err
	}))
	return files
}

func TestAnErrorOfReadingChangesNothing(t *testing.T) {
	hasten(t)
	out, log := t.TempDir(), captureLog(t)
	held := writeSound(t, out)
	before, j := snapshot(t, out), mustOpen(t, out)
	for key := range held {
		check(t, j.log.file.use(func(h handle) error { j.log.file.discard(h); return nil })) // it is of the sound disk
		err := (&flaky{last: math.MaxInt, cause: syscall.ESTALE}).during(func() error { return held.lookUp(j, key) })
		if !errors.Is(err, syscall.ESTALE) || !strings.Contains(err.Error(), "the same command resumes") {
			t.Errorf("%q gives %v", key, err)
		}
		check(t, held.lookUp(j, key))
	}
	check(t, j.Close())
	// A client of NFS may also remember wrongly that a file is not there.
	for _, cause := range []error{syscall.ESTALE, syscall.ENOENT} {
		for d := (&flaky{}); d.operations() >= d.first; {
			d = &flaky{first: d.first + 1, last: d.first + tries, cause: cause}
			if cause == syscall.ENOENT { //nolint:errorlint // it is not wrapped
				d.last = d.first
			}
			_ = d.during(func() error { return openAndClose(out) })
			if !maps.Equal(snapshot(t, out), before) || strings.Contains(log.String(), damageWarning) {
				t.Fatalf("%v from operation %d changes the files, or logs %q", cause, d.first, log)
			}
		}
	}
}

func TestAFailedCommitIsMadeUpFor(t *testing.T) {
	hasten(t)
	out := t.TempDir()
	j := mustOpen(t, out)
	err := (&flaky{last: math.MaxInt, cause: syscall.EIO}).during(func() error { return errors.Join(j.Put("0", valueOf(0)), j.log.commit()) })
	if !errors.Is(err, syscall.EIO) {
		t.Errorf("the commit gives %v", err)
	}
	for i := 1; i < stored; i++ {
		_ = j.Put(strconv.Itoa(i), valueOf(i))
	}
	check(t, j.Close())
	if kept := countSound(t, mustOpen(t, out)); kept != stored {
		t.Errorf("kept %d of %d", kept, stored)
	}
}

func TestAnOwnerThatCannotBeReadIsNotReplaced(t *testing.T) {
	hasten(t)
	override(t, &ownerSilence, time.Hour)
	out, living := t.TempDir(), owner{Host: "elsewhere"}.encode()
	leaveOwner(t, out, living)
	for first := 1; first < 20; first++ {
		d := &flaky{first: first, last: first + 3*tries, cause: syscall.ESTALE}
		err := d.during(func() error { return openAndClose(out) })
		if !errors.Is(err, syscall.ESTALE) || !bytes.Equal(read(t, filepath.Join(out, dirName, ownerName)), living) {
			t.Fatalf("from operation %d: Open gives %v, or the owner is gone", first, err)
		}
	}
}

func TestEachSignOfAFullDiskIsKnown(t *testing.T) {
	j := mustOpen(t, t.TempDir())
	for _, cause := range fullDisk {
		if err := j.explain(&fs.PathError{Op: "write", Err: cause}); mayPass(err) || !strings.Contains(err.Error(), "the disk is full") {
			t.Errorf("%v gives %v", cause, err)
		}
	}
}
