package journal

import (
	"bytes"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sboed/sboed/internal/fault"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	check(t, os.WriteFile(path, data, 0o600))
}

func logPath(out string) string { return filepath.Join(out, dirName, logName) }

func captureLog(t *testing.T) *bytes.Buffer {
	captured := new(bytes.Buffer)
	log.SetOutput(captured)
	t.Cleanup(func() { log.SetOutput(os.Stderr) })
	return captured
}

func mustOpen(t *testing.T, out string) *Journal {
	t.Helper()
	j, err := Open(out)
	check(t, err)
	t.Cleanup(func() { _ = j.Close() })
	return j
}

// expect checks a lookup; a nil value must be absent.
func expect(t *testing.T, lookup func(string) ([]byte, bool, error), key string, want []byte) {
	t.Helper()
	got, found, err := lookup(key)
	if err != nil || found != (want != nil) || !bytes.Equal(got, want) {
		t.Errorf("%q: %d bytes, found %v, error %v; want %d bytes", key, len(got), found, err, len(want))
	}
}

func expectRefusal(t *testing.T, out, cause string) {
	t.Helper()
	if _, err := Open(out); !fault.IsInput(err) || !strings.Contains(err.Error(), cause) {
		t.Errorf("Open gave %v, want bad input that says %q", err, cause)
	}
}

func TestValuesSurviveReopening(t *testing.T) {
	out := t.TempDir()
	values := map[string][]byte{"empty": {}, "small": []byte("value"), "../large": bytes.Repeat([]byte{7}, Large+1)}
	j := mustOpen(t, out)
	for key, value := range values {
		check(t, j.Put(key, value))
		expect(t, j.Get, key, value)
	}
	check(t, j.Close())
	j = mustOpen(t, out)
	values["absent"] = nil
	for key, value := range values {
		expect(t, j.Get, key, value)
		if j.Has(key) != (value != nil) {
			t.Errorf("Has(%q) = %v", key, j.Has(key))
		}
	}
}

func TestSmallValuesAreCommittedWithoutClose(t *testing.T) {
	out := t.TempDir()
	check(t, mustOpen(t, out).Put("key", []byte("value")))
	for deadline := time.Now().Add(time.Minute); !bytes.Contains(read(t, logPath(out)), []byte("value")); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never committed")
		}
	}
}

func TestCheckpoints(t *testing.T) {
	j := mustOpen(t, t.TempDir())
	check(t, j.SaveCheckpoint("a/b", []byte("epoch 1")))
	check(t, j.SaveCheckpoint("a/b", []byte("epoch 2")))
	expect(t, j.LoadCheckpoint, "a/b", []byte("epoch 2"))
	check(t, os.WriteFile(j.path(checkpointsDir, "damaged"), []byte("epoch 3 and no checksum"), 0o600))
	expect(t, j.LoadCheckpoint, "damaged", nil)
	for range 2 {
		check(t, j.DeleteCheckpoint("a/b"))
	}
	expect(t, j.LoadCheckpoint, "a/b", nil)
}

func TestOpensEveryVersion(t *testing.T) {
	for _, version := range []string{"v1", "v2"} {
		out, log := t.TempDir(), captureLog(t)
		check(t, os.CopyFS(out, os.DirFS(filepath.Join("testdata", version))))
		for range 2 { // before and after a conversion
			j := mustOpen(t, out)
			expect(t, j.Get, "task", []byte("result"))
			expect(t, j.LoadCheckpoint, "training", []byte("weights"))
			check(t, j.Close())
		}
		if strings.Contains(log.String(), "WARN") {
			t.Errorf("%s: %s", version, log)
		}
	}
}

func TestRefusals(t *testing.T) {
	out := t.TempDir()
	check(t, mustOpen(t, out).Close())
	newer := appendRecord(nil, versionKey, []byte("3"))
	write(t, logPath(out), newer)
	expectRefusal(t, out, "format version 3")
	if !bytes.Equal(read(t, logPath(out)), newer) {
		t.Error("a newer journal was changed")
	}
	expectRefusal(t, logPath(out), "not a directory")
}
