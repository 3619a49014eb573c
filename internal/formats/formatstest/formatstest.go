// Package formatstest helps to test what reads users' files.
package formatstest

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/warning"
)

// Must returns value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Write creates a file in dir and returns its path.
func Write[Content string | []byte](t testing.TB, dir, name string, content Content) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Refused checks that err is marked as bad input and mentions each of phrases.
func Refused(t testing.TB, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v\nwant bad input that mentions %q", err, phrase)
		}
	}
}

// Log is what has been logged, with the warnings that wait for a command's end.
type Log struct{ buffer bytes.Buffer }

func (l *Log) String() string {
	warning.Flush()
	return l.buffer.String()
}

// Len returns the length of String.
func (l *Log) Len() int { return len(l.String()) }

// Reset empties the log.
func (l *Log) Reset() { l.buffer.Next(l.Len()) }

// Warnings collects the log until the test ends.
func Warnings(t testing.TB) *Log {
	log, previous := new(Log), slog.Default()
	slog.SetDefault(slog.New(slog.NewTextHandler(&log.buffer, nil)))
	log.Reset() // of what earlier tests left waiting
	t.Cleanup(func() { slog.SetDefault(previous) })
	return log
}

// Savings returns a text as various editors save it.
func Savings(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"plain":            text,
		"byte-order mark":  "\ufeff" + text,
		"CRLF":             windows,
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"no last newline":  strings.TrimRight(text, "\n"),
		"blank last lines": text + "\n \n",
		"UTF-16":           Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)),
		"bare UTF-16":      Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)),
	}
}

// Shared returns a path in the reference data beside the repository, or skips the test.
func Shared(t testing.TB, path string) string {
	t.Helper()
	root := Must(os.Getwd())
	for root != filepath.Dir(root) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			break
		}
		root = filepath.Dir(root)
	}
	path = filepath.Join(root, "..", "shared", path)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the reference data is not here: %v", err)
	}
	return path
}

// Edited returns the text of a file, with pairs of old and new text replaced.
func Edited(t testing.TB, path string, pairs ...string) string {
	t.Helper()
	text := string(Must(os.ReadFile(path)))
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%s has no %q", path, pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}
