package journal

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/sboed/sboed/internal/fault"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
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
	j := mustOpen(t, t.TempDir())
	check(t, j.Put("key", []byte("value")))
	for committed, deadline := false, time.Now().Add(time.Minute); !committed; time.Sleep(10 * time.Millisecond) {
		check(t, j.db.View(func(tx *bolt.Tx) error {
			committed = tx.Bucket(resultsBucket).Get([]byte("key")) != nil
			return nil
		}))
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

func TestOpensFormat1(t *testing.T) {
	out := t.TempDir()
	check(t, os.CopyFS(out, os.DirFS("testdata/v1")))
	j := mustOpen(t, out)
	expect(t, j.Get, "task", []byte("result"))
	expect(t, j.LoadCheckpoint, "training", []byte("weights"))
}

func TestRefusals(t *testing.T) {
	out := t.TempDir()
	j := mustOpen(t, out)
	expectRefusal(t, out, "in use by another coordinator")

	check(t, j.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(versionKey, []byte("2")) }))
	check(t, j.Close())
	expectRefusal(t, out, "format version 2")

	database := filepath.Join(out, "journal", "results.db")
	check(t, os.Truncate(database, int64(2*os.Getpagesize())))
	expectRefusal(t, out, "damaged")
	check(t, os.WriteFile(database, bytes.Repeat([]byte("text"), 1<<14), 0o600))
	expectRefusal(t, out, "damaged")
	expectRefusal(t, database, "not a directory")
}
