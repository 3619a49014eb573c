// Package training finds a surrogate for an experiment, or trains and stores one.
package training

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/lano"
)

const (
	modelPrefix = "model"
	modelSuffix = ".safetensors"
)

// Stored is a model file of either kind.
type Stored struct {
	Path  string
	Bytes []byte
}

// Hash returns the SHA-256 of the file.
func (m Stored) Hash() string { return task.Hash(m.Bytes) }

// File is that of a network, and what it says of itself.
type File struct {
	Stored
	lano.Description
}

// Read reads a model file.
func Read(path string) (*File, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input(err)
	}
	description, err := lano.Describe(bytes.NewReader(file))
	if err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	return &File{Stored{path, file}, description}, nil
}

// Find returns a model in dir that has the fingerprint, or nil. It prefers the
// current model to those that were set aside.
func Find(dir, fingerprint string) *File {
	entries, _ := os.ReadDir(dir)
	for _, entry := range slices.Backward(entries) {
		if !strings.HasPrefix(entry.Name(), modelPrefix) || !strings.HasSuffix(entry.Name(), modelSuffix) {
			continue
		}
		model, err := Read(filepath.Join(dir, entry.Name()))
		if err != nil {
			slog.Warn("passing over a model", "cause", err)
		} else if model.Fingerprint == fingerprint {
			slog.Info("reusing the model for this physics; the train command makes a new one", "file", model.Path)
			return model
		}
	}
	return nil
}

func currentPath(dir string) string { return filepath.Join(dir, modelPrefix+modelSuffix) }

// costFile lies beside a model, which holds no times so that its bytes are the
// same on every run.
type costFile struct {
	FormatVersion int    `json:"format_version"`
	ModelSHA256   string `json:"model_sha256"`
	result.Offline
}

// CostPath returns where the cost of a model is kept.
func CostPath(modelPath string) string {
	return strings.TrimSuffix(modelPath, modelSuffix) + ".cost.json"
}

// Cost returns nil if the model's cost is not known.
func (m Stored) Cost() *result.Offline {
	var stored costFile
	text, err := os.ReadFile(CostPath(m.Path))
	if err != nil || json.Unmarshal(text, &stored) != nil || stored.ModelSHA256 != m.Hash() {
		return nil
	}
	return &stored.Offline
}

// store makes file the current model. An earlier one took minutes to make,
// so it is kept under another name.
func store(dir string, file []byte, cost result.Offline) (*File, error) {
	path := currentPath(dir)
	if earlier, err := os.ReadFile(path); err == nil && !bytes.Equal(earlier, file) {
		aside := filepath.Join(dir, modelPrefix+"-"+task.Hash(earlier)[:8]+modelSuffix)
		if err := os.Rename(path, aside); err != nil {
			return nil, err
		}
		if err := os.Rename(CostPath(path), CostPath(aside)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		slog.Info("keeping the earlier model", "file", aside)
	}
	if err := (Stored{path, file}).write(cost); err != nil {
		return nil, err
	}
	return Read(path)
}

func (m Stored) write(cost result.Offline) error {
	text, err := json.MarshalIndent(costFile{FormatVersion: result.FormatVersion, ModelSHA256: m.Hash(), Offline: cost}, "", "  ")
	if err != nil {
		return err
	}
	return errors.Join(atomicfile.Write(CostPath(m.Path), append(text, '\n'), 0o644), atomicfile.Write(m.Path, m.Bytes, 0o644))
}
