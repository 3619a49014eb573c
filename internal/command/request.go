// Package command is what the commands do. A Request is checked input, a Lab is a
// request with running actors, and each command is a function from a Lab to its result.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Request is a command's input. Its methods read and check files, so that bad
// input is refused before any long work.
type Request struct {
	Command   string
	Study     *study.Study
	Options   design.Options
	Backend   string // experiment.FEM or experiment.LANO
	ModelPath string // of the user's surrogate, or ""
	Out       string
	Workers   int // in this process

	// TrainingSeed should stay the study's own when a flag sets the seed of the
	// design, so that a result does not depend on which command came to train first.
	TrainingSeed uint64
	// Retrain takes no model but one of the study's very options and seed.
	Retrain bool
	// Plans says that the command searches for designs.
	Plans bool

	definition experiment.Definition
	days       []float64 // of the model

	scans         []experiment.Scan
	scanFiles     []string
	parameterFile string
	parameter     []float64 // from that file
	givenModel    *training.File
}

// NewRequest takes the design options from a study, except those set in flags.
func NewRequest(command string, s *study.Study, flags design.Options) *Request {
	flags.Scans, flags.Sensors, flags.Samples, flags.Rank, flags.Seed = s.Scans, s.SensorCount, s.Samples, s.Rank, s.Seed
	flags.Search = cmp.Or(flags.Search, design.Search(s.Search))
	flags.Estimator = cmp.Or(flags.Estimator, design.Estimator(s.Estimator))
	flags.Policy = cmp.Or(flags.Policy, design.Policy(s.Policy))
	flags.Criterion = cmp.Or(flags.Criterion, design.Criterion(s.Criterion))
	return &Request{Command: command, Study: s, Options: flags.WithDefaults(), TrainingSeed: s.Seed}
}

// ReadScans reads arguments of the form DAY=FILE, in any order.
func (r *Request) ReadScans(arguments []string) error {
	r.scanFiles = arguments
	for _, argument := range arguments {
		s, err := r.readScan(argument)
		if err != nil {
			return fault.Inputf("--scan %s: %w", argument, err)
		}
		r.scans = append(r.scans, s)
	}
	slices.SortFunc(r.scans, func(a, b experiment.Scan) int { return cmp.Compare(a.Day, b.Day) })
	return nil
}

func (r *Request) readScan(argument string) (experiment.Scan, error) {
	dayText, path, _ := strings.Cut(argument, "=")
	day, err := strconv.ParseFloat(strings.TrimSpace(dayText), 64)
	if err != nil || math.IsNaN(day) || path == "" {
		return experiment.Scan{}, errors.New("expected DAY=FILE, such as 2=scan.npy")
	}
	position, err := r.Study.DayIndex(day)
	if err != nil {
		return experiment.Scan{}, err
	}
	day = r.Study.Candidates[position]
	if slices.ContainsFunc(r.scans, func(other experiment.Scan) bool { return other.Day == day }) {
		return experiment.Scan{}, fmt.Errorf("day %v has a scan already", day)
	}
	s := experiment.Scan{Day: day}
	if r.Study.Sensors != nil {
		s.Sensors, s.Values, err = r.Study.ReadReadings(path)
	} else {
		s.Values, err = r.Study.ReadField(path)
		s.FromVoxels = strings.Contains(strings.ToLower(filepath.Base(path)), ".nii")
	}
	return s, err
}

// Check settles the experiment, once all files but the model are read, and
// refuses what cannot be computed.
func (r *Request) Check(ctx context.Context, kinds experiment.Kinds) (err error) {
	r.days = r.Study.Candidates
	if r.definition, err = kinds.Define(ctx, r.Study, experiment.Setup{Days: r.days}); err != nil {
		return err
	}
	return cmp.Or(r.readModel(), r.checkPlan(), r.checkMemory())
}

func (r *Request) readModel() (err error) {
	if r.ModelPath == "" {
		return nil
	}
	if r.givenModel, err = training.Read(r.ModelPath); err != nil {
		return err
	}
	if r.givenModel.Fingerprint != r.definition.Fingerprint {
		return fault.Inputf("%s does not fit %s: it was trained on other physics (its fingerprint covers %s); train a model for this study",
			r.ModelPath, r.Study.Path, r.definition.Fingerprinted)
	}
	return nil
}

// position returns that of a day among the model's.
func (r *Request) position(day float64) int { return slices.Index(r.days, day) }

// daysAt undoes position. It never returns nil, which JSON would show as null.
func (r *Request) daysAt(positions []int) []float64 {
	return append([]float64{}, each.At(r.days, positions)...)
}

func (r *Request) sensorNames(positions []int) []string {
	return each.At(r.definition.Sensors, positions)
}

func (r *Request) warn(texts ...string) { r.Study.Warnings.Add(texts...) }

// ReadParameter reads a log growth rate, unless path is empty.
func (r *Request) ReadParameter(path string) (err error) {
	if path == "" {
		return nil
	}
	r.parameterFile = path
	if r.parameter, err = r.Study.ReadField(path); err != nil {
		return err
	}
	if mean := stat.Mean(r.parameter, nil); r.Study.Problem.Step*math.Exp(mean) >= 1 {
		return fault.Inputf("%s: its mean of %.4g is too fast a log growth rate for the time step %v: step × exp(m) must stay below 1",
			path, mean, r.Study.Problem.Step)
	}
	return nil
}

// checkPlan refuses options with which the next stage cannot be planned.
func (r *Request) checkPlan() error {
	if !r.Plans {
		return nil
	}
	past := make(laplace.Data, len(r.scans))
	for i, s := range r.scans {
		past[i] = laplace.Observation{Day: r.position(s.Day), Outputs: s.Sensors}
	}
	err := r.Options.Check(laplace.Dims{Days: len(r.days), Outputs: len(r.definition.Sensors)}, past)
	if errors.Is(err, design.ErrTooManyDesigns) {
		return fault.Inputf("%s: %w (--search greedy, --search swap)", r.Study.Path, err)
	} else if err != nil {
		return fault.Inputf("%s: %w", r.Study.Path, err)
	}
	return nil
}
