// Package workflow is what the commands do: it checks a request, has the actors
// compute, and turns what they find into results.
package workflow

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Request is a command's input. Its methods read and check files, so that bad
// input is refused before any long work.
type Request struct {
	Command string
	Study   *study.Study
	Options design.Options
	Backend string // work.FEM or work.LANO
	Out     string
	Workers int // in this process

	// TrainingSeed should stay the study's own when a flag sets the seed of the
	// design, so that a result does not depend on which command came to train first.
	TrainingSeed uint64

	scans         []scan
	scanFiles     []string
	parameterFile string
	parameter     []float64 // from that file
	model         *storedModel
}

// scan is a measurement as the user gave it: an image, or sensors' readings.
type scan struct {
	day     int
	sensors []int
	values  []float64
	// Mapping voxels to nodes averages their noise, so its misfit may be low.
	fromVoxels bool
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
	slices.SortFunc(r.scans, func(a, b scan) int { return a.day - b.day })
	return nil
}

func (r *Request) readScan(argument string) (s scan, err error) {
	dayText, path, _ := strings.Cut(argument, "=")
	day, err := strconv.ParseFloat(strings.TrimSpace(dayText), 64)
	if err != nil || math.IsNaN(day) || path == "" {
		return s, errors.New("expected DAY=FILE, such as 2=scan.npy")
	}
	if s.day, err = r.Study.DayIndex(day); err != nil {
		return s, err
	}
	if slices.ContainsFunc(r.scans, func(other scan) bool { return other.day == s.day }) {
		return s, fmt.Errorf("day %v has a scan already", day)
	}
	if r.Study.Sensors != nil {
		s.sensors, s.values, err = r.Study.ReadReadings(path)
	} else {
		s.values, err = r.Study.ReadField(path)
		s.fromVoxels = strings.Contains(strings.ToLower(filepath.Base(path)), ".nii")
	}
	return s, err
}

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

// CheckPlan refuses options with which the next stage cannot be planned.
func (r *Request) CheckPlan(options design.Options) error {
	past := make(laplace.Data, len(r.scans))
	for i, s := range r.scans {
		past[i] = laplace.Observation{Day: s.day, Outputs: s.sensors}
	}
	err := options.Check(laplace.Dims{Days: len(r.Study.Candidates), Outputs: len(r.Study.Sensors)}, past)
	if errors.Is(err, design.ErrTooManyDesigns) {
		return fault.Inputf("%s: %w (--search greedy, --search swap)", r.Study.Path, err)
	} else if err != nil {
		return fault.Inputf("%s: %w", r.Study.Path, err)
	}
	return nil
}
