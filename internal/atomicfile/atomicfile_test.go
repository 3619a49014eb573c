package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// requireOnly fails unless path has this content and nothing lies beside it.
func requireOnly(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Fatalf("the file has %q (%v), want %q", got, err, want)
	}
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Fatalf("the directory has %v (%v), want one file", entries, err)
	}
}

func TestWriteReplacesContentAndKeepsPermissions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.json")
	if err := errors.Join(Write(path, []byte("the first"), 0o600), Write(path, []byte("second"), 0o644)); err != nil {
		t.Fatal(err)
	}
	requireOnly(t, path, "second")
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	if runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v, want that of the first file", info.Mode())
	}
}

func TestFailedStreamChangesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.json")
	if err := Write(path, []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := Stream(path, filepath.Dir(path), 0o644, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, io.ErrUnexpectedEOF)
	})
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v, want the error of fill", err)
	}
	requireOnly(t, path, "old")
}

func TestErrorsNameTheFileAndNotItsDraft(t *testing.T) {
	directory := t.TempDir()
	for _, path := range []string{filepath.Join(directory, "absent", "result.json"), directory} {
		err := Write(path, nil, 0o644)
		if failed, ok := errors.AsType[*fs.PathError](err); !ok || failed.Path != path || strings.Contains(err.Error(), ".draft") {
			t.Errorf("writing %s: %v", path, err)
		}
	}
}
