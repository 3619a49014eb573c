package journal

import (
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func TestFullDiskIsAClearErrorAndLosesNothing(t *testing.T) {
	out := t.TempDir()
	if err := syscall.Mount("tmpfs", out, "tmpfs", 0, "size=256k"); err != nil {
		t.Skipf("cannot mount a small file system, which takes root: %v", err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(out, syscall.MNT_DETACH) })
	j := mustOpen(t, out)
	check(t, j.Put("early", []byte("kept")))
	check(t, j.log.commit())

	largeErr := j.Put("large", make([]byte, 1<<20))
	for i := range 20 {
		_ = j.Put(strconv.Itoa(i), make([]byte, Large))
	}
	for _, err := range []error{largeErr, j.explain(j.log.commit()), j.Put("late", nil), j.Close()} {
		if err == nil || !strings.Contains(err.Error(), "the disk is full") {
			t.Errorf("got %v, want a full disk", err)
		}
	}

	check(t, syscall.Mount("tmpfs", out, "tmpfs", syscall.MS_REMOUNT, "size=4m"))
	j = mustOpen(t, out)
	expect(t, j.Get, "early", []byte("kept"))
	expect(t, j.Get, "large", nil)
}
