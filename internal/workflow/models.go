package workflow

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/renameio/v2"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/work"
	"github.com/sboed/sboed/numerics/lano"
)

const (
	modelPrefix = "model"
	modelSuffix = ".safetensors"
)

// storedModel is a model file and what it says of itself.
type storedModel struct {
	path string
	file []byte
	lano.Description
}

func readModel(path string) (*storedModel, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input(err)
	}
	description, err := lano.Describe(bytes.NewReader(file))
	if err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	return &storedModel{path: path, file: file, Description: description}, nil
}

// ReadModel reads the surrogate to use, unless path is empty.
func (r *Request) ReadModel(path string) (err error) {
	if path == "" {
		return nil
	}
	if r.model, err = readModel(path); err != nil {
		return err
	}
	if r.model.Fingerprint != work.Fingerprint(r.Study.Problem) {
		return fault.Inputf("%s does not fit %s: it was trained on other physics (its fingerprint covers the mesh, the regions, "+
			"the initial state, the time step, the candidate days and the noise); train a model for this study", path, r.Study.Path)
	}
	return nil
}

// useBackend gives the job the engine of its backend. A surrogate is the user's,
// or one in the output directory for the same physics, or else is trained now.
func (j *Job) useBackend(ctx context.Context) (err error) {
	if j.Backend != work.LANO {
		return nil
	}
	if j.model == nil {
		j.model = j.findModel()
	}
	if j.model == nil {
		if j.model, err = j.train(ctx); err != nil {
			return err
		}
	}
	return j.useModel(ctx)
}

func (j *Job) useModel(ctx context.Context) (err error) {
	if j.engine, err = j.exact.WithModel(ctx, j.model.file); err != nil {
		return fault.Inputf("%s: %w", j.model.path, err)
	}
	j.coupled = j.exact.CoupledTo(j.engine)
	j.checkAccuracy(j.model.Description)
	return nil
}

// findModel prefers the current model to those that were set aside.
func (j *Job) findModel() *storedModel {
	entries, _ := os.ReadDir(j.Out)
	fingerprint := work.Fingerprint(j.Study.Problem)
	for _, entry := range slices.Backward(entries) {
		if !strings.HasPrefix(entry.Name(), modelPrefix) || !strings.HasSuffix(entry.Name(), modelSuffix) {
			continue
		}
		model, err := readModel(filepath.Join(j.Out, entry.Name()))
		if err != nil {
			slog.Warn("passing over a model", "cause", err)
		} else if model.Fingerprint == fingerprint {
			slog.Info("reusing the model for this physics; the train command makes a new one", "file", model.path)
			return model
		}
	}
	return nil
}

func (j *Job) modelPath() string { return filepath.Join(j.Out, modelPrefix+modelSuffix) }

// costFile lies beside a model, which holds no times so that its bytes are the
// same on every run.
type costFile struct {
	FormatVersion int    `json:"format_version"`
	ModelSHA256   string `json:"model_sha256"`
	result.Offline
}

func costPath(modelPath string) string {
	return strings.TrimSuffix(modelPath, modelSuffix) + ".cost.json"
}

// cost returns nil if the model's cost is not known.
func (m *storedModel) cost() *result.Offline {
	var stored costFile
	text, err := os.ReadFile(costPath(m.path))
	if err != nil || json.Unmarshal(text, &stored) != nil || stored.ModelSHA256 != task.Hash(m.file) {
		return nil
	}
	return &stored.Offline
}

// storeModel makes file the current model. An earlier one took minutes to make,
// so it is kept under another name.
func (j *Job) storeModel(file []byte, cost result.Offline) (*storedModel, error) {
	path := j.modelPath()
	if earlier, err := os.ReadFile(path); err == nil && !bytes.Equal(earlier, file) {
		aside := filepath.Join(j.Out, modelPrefix+"-"+task.Hash(earlier)[:8]+modelSuffix)
		if err := os.Rename(path, aside); err != nil {
			return nil, err
		}
		if err := os.Rename(costPath(path), costPath(aside)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		slog.Info("keeping the earlier model", "file", aside)
	}
	text, err := json.MarshalIndent(costFile{FormatVersion: result.FormatVersion, ModelSHA256: task.Hash(file), Offline: cost}, "", "  ")
	if err != nil {
		return nil, err
	}
	if err := errors.Join(renameio.WriteFile(costPath(path), append(text, '\n'), 0o644), renameio.WriteFile(path, file, 0o644)); err != nil {
		return nil, err
	}
	return readModel(path)
}
