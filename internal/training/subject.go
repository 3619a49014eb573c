package training

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
)

// The training draws of a subject's surrogate. After the first, each round adds half as many again.
const (
	firstDraws = 4
	mostDraws  = 64
	mostForMAP = 32 // whose draws cost several times as much
)

// SubjectFile is the file of a surrogate for one subject's posterior.
type SubjectFile struct {
	Stored
	*atlas.Atlas
}

// IsSubject reports whether the file at path starts as one does.
func IsSubject(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = atlas.Describe(file)
	return err == nil
}

// ReadSubject reads such a file.
func ReadSubject(path string) (*SubjectFile, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input(err)
	}
	m := &SubjectFile{Stored{path, file}, new(atlas.Atlas)}
	if err := m.UnmarshalBinary(file); err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	return m, nil
}

// Subject is a design.Sampler for a subject who has scans. It fits and samples by its
// dispatcher, and scores one stage by a surrogate, which it gets when it first sees that stage.
type Subject struct {
	*tasks.Dispatcher
	Origin atlas.Origin // without its Stage
	Dir    string       // for the model file
	Given  *SubjectFile // to start from, in place of the directory's; or nil

	Model *SubjectFile // nil until the first Score
	stage *design.Stage
}

// Score is that of design.Evaluator.
func (s *Subject) Score(ctx context.Context, stage *design.Stage, designs []design.Design, first, end int, record func(design, sample int, score design.Score)) (err error) {
	if stage != s.stage {
		if s.Model, err = s.modelFor(ctx, stage); err != nil {
			return fmt.Errorf("making a surrogate for the subject: %w", err)
		}
		s.stage = stage
	}
	return s.Consult(ctx, s.Model.Bytes, designs, first, end, record)
}

func (s *Subject) modelFor(ctx context.Context, stage *design.Stage) (_ *SubjectFile, err error) {
	path, origin, last := filepath.Join(s.Dir, "subject"+modelSuffix), s.Origin, s.Given
	origin.Stage = s.Digest(stage)
	stored, err := ReadSubject(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		slog.Warn("passing over a model", "cause", err)
	}
	for _, m := range []*SubjectFile{s.Given, stored} {
		if m != nil && m.Stage == origin.Stage {
			slog.Info("reusing the surrogate for these scans", "file", m.Path)
			s.TakeCost()
			return m, nil
		}
	}
	if last == nil {
		last = stored
	}
	a, cost, err := s.train(ctx, origin, stage, last)
	if err != nil {
		return nil, err
	}
	file, err := a.MarshalBinary()
	if err != nil {
		return nil, err
	}
	m := &SubjectFile{Stored{path, file}, a}
	return m, m.write(cost)
}

// train adds draws until the error is small. It takes the stage's last samples, and so
// leaves the first fresh for those who verify a plan.
func (s *Subject) train(ctx context.Context, origin atlas.Origin, stage *design.Stage, last *SubjectFile) (a *atlas.Atlas, cost result.Offline, err error) {
	s.TakeCost()
	respond := func(stage *design.Stage) (kernel.Matrix, error) { return s.Responses(ctx, stage) }
	responses, err := respond(stage)
	if err != nil {
		return nil, cost, err
	}
	if a = atlas.New(origin, stage, responses); last != nil {
		if err := a.Inherit(last.Atlas, stage, respond); err != nil {
			return nil, cost, err
		}
	}
	cost.Bases = s.TakeCost().TaskSeconds
	most, round := min(mostDraws, stage.Samples), firstDraws
	if stage.Estimator == design.MAP {
		most = min(most, mostForMAP)
	}
	if a.Inherited > 0 {
		slog.Info("starting from the last surrogate", "draws", a.Inherited)
		round /= 2
	}
	for drawn := 0; drawn == 0 || drawn < most && a.GainError > check.PoorGainError; round = max(drawn/4*2, 2) {
		var samples []int
		for ; len(samples) < round && drawn < most; drawn++ {
			samples = append(samples, stage.Samples-1-drawn)
		}
		charts, failure, err := s.Charts(ctx, stage, samples)
		if err != nil {
			return nil, cost, err
		}
		if a.Add(charts, atlas.Trials(stage)); 2*(a.Charts-a.Inherited) < drawn {
			return nil, cost, errors.Join(fmt.Errorf("only %d of %d draws from the posterior could be solved", a.Charts-a.Inherited, drawn), failure)
		}
		slog.Info("checked the surrogate", "draws", a.Charts, "inherited", a.Inherited, "error", fmt.Sprintf("%.1f%%", 100*a.GainError))
	}
	cost.Data = s.TakeCost().TaskSeconds
	return a, cost, nil
}
