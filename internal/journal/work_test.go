package journal

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// work is what a journal holds, by key. The key "training" is a checkpoint's.
type work map[string][]byte

func (w work) lookUp(j *Journal, key string) error {
	lookup := j.Get
	if key == "training" {
		lookup = j.LoadCheckpoint
	}
	value, found, err := lookup(key)
	if err == nil && (!found || !bytes.Equal(value, w[key])) {
		return fmt.Errorf("%q %w", key, errLost)
	}
	return err
}

var errLost = errors.New("is lost")

// resume does all that a run does to a journal, and adds to the work what it was told is kept.
func (w work) resume(out string) error {
	j, err := Open(out)
	if err != nil {
		return err
	}
	var failures []error
	for key := range w {
		failures = append(failures, w.lookUp(j, key))
	}
	j.lock.renew()
	more := work{"small": []byte("value"), "larger": bytes.Repeat([]byte{8}, Large+1), "training": []byte("weights")}
	failures = append(failures, j.Put("small", more["small"]), j.DeleteCheckpoint("finished"))
	keep := func(key string, err error) {
		if failures = append(failures, err); err == nil {
			w[key] = more[key]
		}
	}
	keep("larger", j.Put("larger", more["larger"]))
	keep("training", j.SaveCheckpoint("training", more["training"]))
	keep("small", j.Close())
	return errors.Join(failures...)
}

// beginnings each leave a journal in out, and return what it holds.
var beginnings = map[string]func(t *testing.T, out string) work{
	"new":   func(*testing.T, string) work { return work{} },
	"sound": writeSound,
	"damaged": func(t *testing.T, out string) work {
		held := writeSound(t, out)
		write(t, logPath(out), append([]byte("damage"), read(t, logPath(out))...))
		return held
	},
	"killed owner": func(t *testing.T, out string) work {
		held := writeSound(t, out)
		leaveOwner(t, out, owner{Host: "elsewhere"}.encode())
		return held
	},
	"version 1": func(t *testing.T, out string) work {
		check(t, os.CopyFS(out, os.DirFS(filepath.Join("testdata", "v1"))))
		return work{"task": []byte("result"), "training": []byte("weights")}
	},
}

func writeSound(t *testing.T, out string) work {
	j := mustOpen(t, out)
	held := work{"first": valueOf(1), "second": valueOf(2), "large": bytes.Repeat([]byte{7}, Large+1)}
	for key, value := range held {
		check(t, j.Put(key, value))
	}
	held["training"] = []byte("weights")
	check(t, j.SaveCheckpoint("training", held["training"]))
	check(t, j.Close())
	return held
}
