package command

import (
	"context"
	"sync"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/internal/version"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
)

// Lab is a request with all that it takes to compute it.
type Lab struct {
	*Request
	experiment  experiment.Experiment
	coordinator *actors.Coordinator

	exact   *tasks.Dispatcher // of the experiment itself
	backend *tasks.Dispatcher // of the request's backend
	coupled *tasks.Dispatcher // of the experiment, on samples that follow the backend's
	model   *training.File    // nil unless the backend is a network
	own     *training.Subject // nil unless plans go by the subject's own surrogate; backend is then exact

	belief        belief // after the user's scans
	watch         *watch // nil unless plans are to mind progression
	totalVariance func() float64
}

// Open opens the request's experiment, gets its surrogate if it needs one, and
// fits its scans. The cache is that of the coordinator's workers.
func Open(ctx context.Context, r *Request, coordinator *actors.Coordinator, cache *tasks.Cache) (*Lab, error) {
	exact, err := tasks.NewDispatcher(ctx, coordinator, cache, r.definition, r.Options.Rank)
	if err != nil {
		return nil, fault.Inputf("%s: %w", r.Study.Path, err)
	}
	if err := r.chooseMethod(ctx, coordinator, exact.View); err != nil {
		return nil, err
	}
	if err := r.checkOwnModel(exact.Experiment); err != nil {
		return nil, err
	}
	if len(r.fitted) > 0 {
		exact = exact.FittingBy(r.past, r.position(r.lastFitted().Day))
	}
	lab := &Lab{Request: r, coordinator: coordinator}
	backend := exact
	personal := r.takesOwnSurrogate()
	if r.Backend == experiment.LANO && !personal {
		if lab.model, err = surrogateFor(ctx, r, coordinator, exact); err != nil {
			return nil, err
		}
		if backend, err = exact.Through(ctx, lab.model.Bytes); err != nil {
			return nil, fault.Inputf("%s: %w", lab.model.Path, err)
		}
		r.judgeSurrogate(backend.Surrogate)
	}
	if lab.belief, lab.backend, err = fitSubject(ctx, backend.SamplingBy(r.sampling()), r); err != nil {
		return nil, err
	}
	lab.exact = exact.WithNoise(lab.backend.NoiseFactor()).WithField(lab.backend.FieldFactor())
	lab.experiment, lab.totalVariance = lab.exact.Experiment, sync.OnceValue(lab.exact.Experiment.TotalVariance)
	lab.coupled = lab.exact.CoupledTo(lab.backend)
	if personal {
		lab.own, lab.coupled = lab.ownSurrogate(), lab.backend.CoupledTo(lab.backend) // which shares its fit
	}
	return lab, nil
}

func (r *Request) judgeSurrogate(s *lano.Surrogate) {
	r.warn(append(check.Surrogate(s.Description), check.SurrogateNoise(s))...)
}

// surrogateFor returns the user's model, or one in the output directory for the
// same physics, or else trains one.
func surrogateFor(ctx context.Context, r *Request, coordinator *actors.Coordinator, exact *tasks.Dispatcher) (*training.File, error) {
	course := training.Course{
		Coordinator: coordinator, Exact: exact, Fingerprint: r.definition.Fingerprint,
		Options: r.training, Seed: r.TrainingSeed, Dir: r.Out, Workers: r.Workers,
	}
	course.Options.Scalars = exact.Experiment.Unknowns().Kept
	model := r.givenModel
	if r.Retrain {
		model = course.Current()
	} else if model == nil {
		model = training.Find(r.Out, course.Fingerprint)
	}
	if model != nil {
		return model, nil
	}
	return course.Train(ctx)
}

func (lab *Lab) planner(policy design.Policy) design.Planner {
	planner := design.Planner{Options: lab.Options, Calendar: lab.timelyCalendar(), Reach: lab.Study.Reach, Evaluator: lab.backend, AfterPlan: func(plan *design.Plan) {
		lab.coordinator.Metrics().SetBestCEIG(plan.Ranking[0].CEIG.Value)
	}}
	if lab.own != nil {
		planner.Evaluator = lab.own
	}
	if planner.Policy = policy; lab.byDelay && policy == design.Myopic {
		planner.Policy = design.Terminal // a delay is that of all scans together
	}
	return planner
}

func (lab *Lab) record() result.Record {
	o := lab.Options
	if lab.byDelay {
		o.Criterion = study.Delay
	}
	r := result.Record{
		FormatVersion: result.FormatVersion, Command: lab.Command, Version: version.String(),
		Seed: o.Seed, Backend: lab.backend.Backend(), Choice: lab.choice(), ModelSHA256: lab.backend.ModelHash(),
		Settings: result.Settings{
			Candidates: lab.Study.Candidates, Scans: o.Scans, Sensors: o.Sensors, Samples: o.Samples, Rank: o.Rank,
			Search: string(o.Search), Estimator: string(o.Estimator), Policy: string(o.Policy), Criterion: string(o.Criterion),
			ErrorRate: o.ErrorRate, InnerSamples: o.InnerSamples, LeastGap: lab.Study.LeastGap, Repeats: lab.Study.Repeats,
		},
		Space: lab.space(), Simulator: lab.Study.Served, Start: lab.Study.Date(0), Until: lab.until, ScanFiles: lab.scanFiles, ParameterFile: lab.parameterFile,
		Inputs: append([]formats.Input{}, lab.Study.Inputs...), Study: lab.Study.Text, Warnings: lab.Study.Warnings.All(),
	}
	lab.recordOwn(&r)
	return r
}

// space is that of a density. Other quantities have no unit that is known.
func (lab *Lab) space() result.Space {
	if _, ok := lab.experiment.(experiment.Density); !ok {
		return result.Space{}
	}
	return result.Space{Dim: lab.Study.Domain.Mesh.Dim, Unit: lab.Study.Domain.Space.Unit}
}
