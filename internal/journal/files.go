package journal

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"path/filepath"
)

// A file in resultsDir or checkpointsDir is one record. In version 1 it was a
// value followed by its CRC-32C.
const (
	resultsDir     = "results"
	checkpointsDir = "checkpoints"
	draftsDir      = "drafts"
)

// SaveCheckpoint replaces the checkpoint of this name, atomically.
func (j *Journal) SaveCheckpoint(name string, state []byte) error {
	return j.writeFile(checkpointsDir, name, state)
}

// LoadCheckpoint returns the checkpoint last saved under name, if there is a sound one.
func (j *Journal) LoadCheckpoint(name string) (state []byte, found bool, err error) {
	return j.readFile(checkpointsDir, name)
}

// DeleteCheckpoint removes a checkpoint, if it exists.
func (j *Journal) DeleteCheckpoint(name string) error {
	if err := j.lock.check(); err != nil {
		return j.explain(err)
	}
	return j.explain(remove(j.path(checkpointsDir, name)))
}

// prepareFiles lists the large values, and discards the drafts that a killed process left.
func (j *Journal) prepareFiles() error {
	if err := remove(filepath.Join(j.dir, draftsDir)); err != nil {
		return err
	}
	for _, dir := range []string{resultsDir, checkpointsDir, draftsDir} {
		if err := makeDir(filepath.Join(j.dir, dir), 0o700); err != nil {
			return err
		}
	}
	return retry(func() error {
		entries, err := disk.list(filepath.Join(j.dir, resultsDir))
		for _, entry := range entries {
			j.large.Store(entry.Name(), nil)
		}
		return err
	})
}

// fileName hashes the key, so that any text is safe.
func fileName(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:])
}

func (j *Journal) path(dir, key string) string { return filepath.Join(j.dir, dir, fileName(key)) }

func (j *Journal) replace(path string, write func(io.Writer) error) error {
	return retry(func() error {
		if err := j.lock.check(); err != nil {
			return err
		}
		return disk.replace(path, filepath.Join(j.dir, draftsDir), write)
	})
}

func (j *Journal) writeFile(dir, key string, value []byte) error {
	return j.explain(j.replace(j.path(dir, key), func(w io.Writer) error {
		_, err := w.Write(appendRecord(nil, key, value))
		return err
	}))
}

// readFile treats a damaged file as absent, so that its work is done again. One that
// cannot be read may be sound, and stays.
func (j *Journal) readFile(dir, key string) (value []byte, found bool, err error) {
	path := j.path(dir, key)
	data, err := readWhole(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, j.explain(err)
	}
	if stored, value, sound := parseRecord(data); sound && stored == key {
		return value, true, nil
	} else if value, inVersion1 := checked(data); inVersion1 && !sound {
		return value, true, nil
	}
	slog.Warn(damageWarning, "file", path)
	return nil, false, j.explain(remove(path))
}
