package journal

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// A file in resultsDir or checkpointsDir is a value followed by its CRC-32C.
const (
	resultsDir     = "results"
	checkpointsDir = "checkpoints"
	draftsDir      = "drafts"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// SaveCheckpoint replaces the checkpoint of this name, atomically.
func (j *Journal) SaveCheckpoint(name string, state []byte) error {
	return j.writeFile(checkpointsDir, name, state)
}

// LoadCheckpoint returns the checkpoint last saved under name, if there is one.
func (j *Journal) LoadCheckpoint(name string) (state []byte, found bool, err error) {
	return j.readFile(checkpointsDir, name)
}

// DeleteCheckpoint removes a checkpoint, if it exists.
func (j *Journal) DeleteCheckpoint(name string) error {
	if err := os.Remove(j.path(checkpointsDir, name)); !errors.Is(err, os.ErrNotExist) {
		return j.explain(err)
	}
	return nil
}

// prepareFiles also discards the drafts that a killed process left.
func (j *Journal) prepareFiles() error {
	err := os.RemoveAll(filepath.Join(j.dir, draftsDir))
	for _, dir := range []string{resultsDir, checkpointsDir, draftsDir} {
		err = errors.Join(err, os.MkdirAll(filepath.Join(j.dir, dir), 0o700))
	}
	return err
}

// path hashes the key, so that any text is a safe file name.
func (j *Journal) path(dir, key string) string {
	sum := sha256.Sum256([]byte(key))
	return filepath.Join(j.dir, dir, hex.EncodeToString(sum[:]))
}

func (j *Journal) writeFile(dir, key string, value []byte) error {
	file, err := renameio.NewPendingFile(j.path(dir, key), renameio.WithTempDir(filepath.Join(j.dir, draftsDir)))
	if err != nil {
		return j.explain(err)
	}
	defer func() { _ = file.Cleanup() }()
	for _, part := range [][]byte{value, binary.LittleEndian.AppendUint32(nil, crc32.Checksum(value, castagnoli))} {
		if _, err := file.Write(part); err != nil {
			return j.explain(err)
		}
	}
	return j.explain(file.CloseAtomicallyReplace())
}

// readFile treats a damaged file as absent, so that its work is done again.
func (j *Journal) readFile(dir, key string) (value []byte, found bool, err error) {
	path := j.path(dir, key)
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, false, nil
	}
	if err != nil {
		return nil, false, j.explain(err)
	}
	end := len(data) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli) {
		slog.Warn("discarding a damaged journal entry", "file", path)
		return nil, false, j.explain(os.Remove(path))
	}
	return data[:end], true, nil
}
