package journal

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

func override[Value any](t *testing.T, variable *Value, value Value) {
	original := *variable
	*variable = value
	t.Cleanup(func() { *variable = original })
}

func leaveOwner(t *testing.T, out string, data []byte) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Join(out, dirName), 0o700))
	write(t, filepath.Join(out, dirName, ownerName), data)
}

func TestOneHolderOnAnyFileSystem(t *testing.T) {
	for name, try := range map[string]func(*flock.Flock) (bool, error){
		"flock":             tryFlock,
		"no flock":          func(*flock.Flock) (bool, error) { return false, syscall.ENOSYS },
		"no lock daemon":    func(*flock.Flock) (bool, error) { return false, syscall.ENOLCK },
		"flock of a client": func(*flock.Flock) (bool, error) { return true, nil },
	} {
		t.Run(name, func(t *testing.T) {
			override(t, &tryFlock, try)
			override(t, &renewInterval, 20*time.Millisecond)
			out := t.TempDir()
			first := mustOpen(t, out)
			check(t, first.Put("key", []byte("value")))
			expectRefusal(t, out, "in use by another coordinator ("+thisProcess().String()+")")
			check(t, first.Close())
			expect(t, mustOpen(t, out).Get, "key", []byte("value"))
		})
	}
}

func TestKilledOwnerOfThisMachineIsReplacedAtOnce(t *testing.T) {
	override(t, &ownerSilence, time.Hour)
	ended := exec.Command(os.Args[0], "-test.run=^$")
	check(t, ended.Run())
	out, killed := t.TempDir(), thisProcess()
	killed.PID = ended.Process.Pid
	if leaveOwner(t, out, killed.encode()); !Abandoned(out) {
		t.Error("a killed owner is taken to live")
	}
	if mustOpen(t, out); Abandoned(out) {
		t.Error("a living owner is taken for killed")
	}
}

func TestSilentOwnerIsReplaced(t *testing.T) {
	override(t, &ownerSilence, 100*time.Millisecond)
	for _, left := range [][]byte{owner{Host: "elsewhere", PID: 1 << 30}.encode(), []byte("damaged"), nil} {
		out, start := t.TempDir(), time.Now()
		leaveOwner(t, out, left)
		if mustOpen(t, out); time.Since(start) < ownerSilence {
			t.Errorf("%q was not waited for", left)
		}
	}
}

func TestReplacedOwnerWritesNoMore(t *testing.T) {
	override(t, &tryFlock, func(*flock.Flock) (bool, error) { return true, nil })
	override(t, &renewInterval, time.Hour) // as if suspended
	override(t, &ownerSilence, 100*time.Millisecond)
	out := t.TempDir()
	first, second := mustOpen(t, out), mustOpen(t, out)
	_ = first.Put("late", []byte("value"))
	for _, err := range []error{first.Put("large", make([]byte, Large+1)), first.SaveCheckpoint("late", nil), first.Close()} {
		if err == nil || !strings.Contains(err.Error(), "has taken it over") {
			t.Errorf("got %v from the first owner", err)
		}
	}
	check(t, second.Put("key", []byte("value")))
	check(t, second.Close())
	third := mustOpen(t, out)
	expect(t, third.Get, "key", []byte("value"))
	expect(t, third.Get, "late", nil)
}
