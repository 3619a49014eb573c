// Package command is what the commands do. A Request is checked input, a Lab is a
// request with running actors, and each command is a function from a Lab to its result.
package command

import (
	"cmp"
	"context"
	"errors"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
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
	Draws     int // behind a forecast

	// TrainingSeed should stay the study's own when a flag sets the seed of the
	// design, so that a result does not depend on which command came to train first.
	TrainingSeed uint64
	// Retrain takes no model but one of the study's very options and seed.
	Retrain bool
	// Architecture, unless it is "", replaces the study's.
	Architecture lano.Architecture
	// Forecasts says that the command pushes a belief forward.
	Forecasts bool
	// Plans says that it searches for designs.
	Plans bool
	// Stages is about how many times it does so, if more than once.
	Stages int
	// OneStage says that it plans only after the user's scans, which their own surrogate can serve.
	OneStage bool
	// BackendIsOpen says that Backend is only the command's default, which the cost of a plan may overturn.
	BackendIsOpen bool
	// DrawsAreOpen says the same of Draws.
	DrawsAreOpen bool

	asked   design.Options // Options before any default
	designs float64        // how many the next stage has
	choices []string
	// choseOwn says that the subject's own surrogate has won by its cost.
	choseOwn bool

	// byDelay is the criterion of that name, under which Options chooses only the sensors.
	byDelay bool

	schedule
	definition experiment.Definition
	past       experiment.Definition // for the fit, if there are scans

	parameterFile string
	parameter     []float64 // from that file
	training      lano.Options
	givenModel    *training.File
	givenOwn      *training.SubjectFile
}

// defaultDraws serve where no flag sets them.
const defaultDraws = 256

// NewRequest takes the design options from a study, except those set in flags.
func NewRequest(command string, s *study.Study, flags design.Options) *Request {
	flags.Scans, flags.Sensors, flags.Samples, flags.Rank, flags.Seed = s.Scans, s.SensorCount, s.Samples, s.Rank, s.Seed
	flags.Search = cmp.Or(flags.Search, design.Search(s.Search))
	flags.Estimator = cmp.Or(flags.Estimator, design.Estimator(s.Estimator))
	flags.Policy = cmp.Or(flags.Policy, design.Policy(s.Policy))
	flags.Criterion = cmp.Or(flags.Criterion, design.Criterion(s.Criterion))
	byDelay := flags.Criterion == study.Delay
	if byDelay {
		flags.Criterion = design.EIG
	}
	return &Request{Command: command, Study: s, Options: flags.WithDefaults(), asked: flags, TrainingSeed: s.Seed, Draws: defaultDraws, byDelay: byDelay}
}

// ReadParameter reads a log growth rate, or the input of a simulator, unless path is empty.
func (r *Request) ReadParameter(path string) (err error) {
	if path == "" {
		return nil
	}
	r.parameterFile = path
	r.parameter, err = r.Study.ReadParameter(path)
	return err
}

// Check settles the experiment, once all files but the model are read, and
// refuses what cannot be computed.
func (r *Request) Check(ctx context.Context, kinds experiment.Kinds) (err error) {
	r.settleDays(r.Study)
	if r.definition, err = kinds.Define(ctx, r.Study, experiment.Setup{Days: r.days, Fitted: len(r.fitted)}); err != nil {
		return err
	}
	if len(r.fitted) > 0 {
		if r.past, err = kinds.Define(ctx, r.Study, experiment.Setup{Days: r.days, FittedUntil: r.lastFitted().Day, Fitted: len(r.fitted)}); err != nil {
			return err
		}
		r.definition.Memory.Spared, r.past.Memory.Spared = r.sparedDays(), r.sparedDays()
	}
	return cmp.Or(r.checkProgression(), r.checkEstimator(), r.checkTraining(), r.readModel(), r.checkPlan(), r.checkMemory())
}

func (r *Request) checkTraining() error {
	r.training = r.Study.LANO(lano.OptionsFor(r.definition.Dims))
	r.training.Architecture = cmp.Or(r.Architecture, r.training.Architecture)
	if err := r.training.Validate(); err != nil && r.Backend == experiment.LANO {
		return fault.Inputf("%s: for the architecture %s, lano.%w", r.Study.Path, r.training.Architecture, err)
	}
	return nil
}

func (r *Request) readModel() (err error) {
	if r.ModelPath == "" {
		return nil
	}
	if training.IsSubject(r.ModelPath) {
		return r.readOwnModel()
	}
	if r.givenModel, err = training.Read(r.ModelPath); err != nil {
		return err
	}
	if r.givenModel.Fingerprint == r.definition.Fingerprint {
		return nil
	}
	if r.givenModel.Days == len(r.Study.Candidates) && len(r.days) > r.givenModel.Days {
		return fault.Inputf("%s does not fit %s: it knows %d days, and the candidates, scans and goal together fall on %d; "+
			"leave out --model, or use --backend exact", r.ModelPath, r.Study.Path, r.givenModel.Days, len(r.days))
	}
	return fault.Inputf("%s does not fit %s: it was trained on other physics (its fingerprint covers %s); train a model for this study",
		r.ModelPath, r.Study.Path, r.definition.Fingerprinted)
}

// checkPlan settles the number of scans, and refuses options with which the next
// stage cannot be planned.
func (r *Request) checkPlan() error {
	if r.Study.Remaining > 0 {
		r.Options.Scans = len(r.fitted) + r.Study.Remaining
	}
	if !r.Plans {
		return nil
	}
	if r.Options.Criterion == design.Goal && r.Study.Goal == nil && r.definition.Goal == "" {
		return fault.Inputf("%s: --criterion goal needs a [goal] table, with the day and the quantity to forecast", r.Study.Path)
	}
	dims := laplace.Dims{Days: len(r.days), Outputs: len(r.definition.Sensors)}
	past := each.Map(r.fitted, func(s study.Scan) laplace.Observation {
		return laplace.Observation{Day: r.position(s.Day), Outputs: s.Sensors}
	})
	if room, remaining := r.calendar.Room(dims, past), r.Options.Scans-len(past); 0 < room && room < remaining {
		r.Study.Warnings.Addf("%d scans remain, but the candidate days leave room for only %d, so the plan has that many", remaining, room)
		r.Options.Scans = len(past) + room
	}
	planner := design.Planner{Options: r.Options, Calendar: r.calendar, Reach: r.Study.Reach}
	r.designs, _ = planner.Count(dims, past) // Check gives the same error
	r.chooseSearch(min(design.MaxDesigns, design.MaxScores/float64(r.Options.Samples)))
	planner.Search = r.Options.Search
	err := planner.Check(dims, past)
	if tooMany := errors.Is(err, design.ErrTooManyDesigns); tooMany && r.byDelay {
		return nil // which lists no days
	} else if tooMany {
		return fault.Inputf("%s: %w (--search greedy, --search swap)", r.Study.Path, err)
	} else if err != nil {
		return fault.Inputf("%s: %w", r.Study.Path, err)
	}
	return nil
}

func (r *Request) sensorNames(positions []int) []string {
	return each.At(r.definition.Sensors, positions)
}

func (r *Request) warn(texts ...string) { r.Study.Warnings.Add(texts...) }
