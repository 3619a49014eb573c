package main

import (
	"cmp"
	"context"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/kinds"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/warning"
	"github.com/sboed/sboed/numerics/design"
)

// studyFlags are those of every command that computes.
type studyFlags struct {
	Backend   backend `placeholder:"exact|lano" help:"Solve by finite elements (or the simulator), or by the surrogate (default: the study's, else exact for infer, forecast and simulate, else lano, or for a simulator whichever is cheaper)."`
	Model     string  `placeholder:"FILE" help:"The surrogate to use (default: train one, and reuse it while the physics is unchanged)."`
	Posterior string  `enum:",laplace,sampled" default:"" placeholder:"laplace|sampled" help:"Draw from the Gaussian around the best fit, or from the posterior itself (default: the study's, else sample unless that Gaussian serves)."`
	Samples   *int    `placeholder:"N" help:"Override the study's number of samples."`
	Scans     *int    `placeholder:"N" help:"Override the study's number of scans."`
	Seed      *uint64 `placeholder:"N" help:"Override the study's seed."`
	outputFlags
	clusterFlags
	kinds.Flags
}

// backends has the name in results and metrics of each that a user may ask for.
var backends = map[string]string{"exact": experiment.FEM, "fem": experiment.FEM, "lano": experiment.LANO}

// backend is the value of --backend, by its name in results.
type backend string

func (b *backend) UnmarshalText(name []byte) error {
	if *b = backend(backends[string(name)]); *b == "" && len(name) > 0 {
		return fault.Inputf("expected exact or lano, and got %.60q", name)
	}
	return nil
}

// scanFlags add to the study's visits, and say which scans are fitted.
type scanFlags struct {
	Scan  []string `sep:"none" placeholder:"DAY=FILE" help:"A scan made so far, on any day or date; repeat the flag for each."`
	Until string   `placeholder:"DAY" help:"Fit no scan after this day or date. Later ones check the forecast."`
}

const fewestDraws, mostDraws = 16, 1 << 16

// subjectFlags are those of the commands that forecast a real subject.
type subjectFlags struct {
	scanFlags
	Draws *int `placeholder:"N" help:"Posterior draws behind the forecast (default: 256, or 2048 by the nested estimator)."`
}

func (f *subjectFlags) addTo(r *command.Request) error {
	if r.Forecasts, r.DrawsAreOpen = true, f.Draws == nil; !r.DrawsAreOpen {
		r.Draws = *f.Draws
	}
	return cmp.Or(inRange("--draws", r.Draws, fewestDraws, mostDraws), r.ReadScans(f.Scan, f.Until))
}

// searchFlags choose how designs are found and valued.
type searchFlags struct {
	Search       design.Search    `group:"Design" enum:",exhaustive,race,greedy,swap" default:"" placeholder:"NAME" help:"exhaustive (default), race, greedy or swap."`
	Estimator    design.Estimator `group:"Design" enum:",map,linear,importance,nested" default:"" placeholder:"NAME" help:"map, linear, importance or nested (default: nested for a quick simulator of few unknowns, else map)."`
	Policy       design.Policy    `group:"Design" enum:",terminal,static,myopic" default:"" placeholder:"NAME" help:"terminal (default), static or myopic."`
	Criterion    design.Criterion `group:"Design" enum:",eig,a-optimal,goal,delay" default:"" placeholder:"NAME" help:"eig (default), a-optimal, goal (the forecast under the study's [goal]), or delay (in catching its [progression])."`
	ErrorRate    float64          `group:"Design" default:"0.05" placeholder:"P" help:"The chance that a race may drop the best design (default: ${default})."`
	InnerSamples *int             `group:"Design" placeholder:"N" help:"Draws from each posterior for importance (default: 128), or from the prior for nested (default: 4096)."`
}

func (f *searchFlags) Validate() error {
	const mostInnerSamples = 1 << 16
	if !(f.ErrorRate > 0 && f.ErrorRate < 1) {
		return fault.Inputf("--error-rate %v: expected a number between 0 and 1", f.ErrorRate)
	}
	if f.InnerSamples == nil {
		return nil
	}
	return inRange("--inner-samples", *f.InnerSamples, 2, mostInnerSamples)
}

func (f *searchFlags) options() design.Options {
	o := design.Options{Search: f.Search, Estimator: f.Estimator, Policy: f.Policy, Criterion: f.Criterion, ErrorRate: f.ErrorRate}
	if f.InnerSamples != nil {
		o.InnerSamples = *f.InnerSamples
	}
	return o
}

// verifyFlags ask FEM for a second opinion on a surrogate's plan.
type verifyFlags struct {
	Verify        int `group:"Design" placeholder:"N" help:"Score the N best designs again by FEM, and correct their cEIG."`
	VerifySamples int `group:"Design" default:"32" placeholder:"N" help:"Samples for --verify (default: ${default})."`
}

func (f *verifyFlags) verification(r *command.Request) (command.Verify, error) {
	verify := command.Verify{Designs: f.Verify, Samples: f.VerifySamples}
	if r.BackendIsOpen = r.BackendIsOpen && f.Verify == 0; f.Verify > 0 && r.Backend == experiment.FEM {
		return verify, fault.Inputf("--verify checks the surrogate by FEM, so it has no use with --backend exact")
	}
	return verify, cmp.Or(inRange("--verify", f.Verify, 0, design.MaxDesigns), inRange("--verify-samples", f.VerifySamples, 2, design.MaxScores))
}

func inRange(flag string, value, least, most int) error {
	if value < least || value > most {
		return fault.Inputf("%s %d: expected %d to %d", flag, value, least, most)
	}
	return nil
}

// request reads the study at path, or the demo if there is none.
func (f *studyFlags) request(name, path, defaultBackend string, options design.Options) (*command.Request, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	load := kinds.Demo
	if path != "" {
		load = func() (*study.Study, error) { return kinds.Load(path) }
	}
	s, err := load()
	if err != nil {
		return nil, err
	}
	ownSeed := s.Seed
	s.Sampling.Posterior = cmp.Or(f.Posterior, s.Sampling.Posterior)
	if err := s.Override(f.Samples, f.Scans, f.Seed); err != nil {
		return nil, err
	}
	r := command.NewRequest(name, s, options)
	r.Backend, r.Out, r.Workers, r.TrainingSeed = cmp.Or(string(f.Backend), backends[s.Backend], defaultBackend), f.Out, f.workers(), ownSeed
	r.BackendIsOpen = f.Backend == "" && backends[s.Backend] == "" && f.Model == ""
	if f.Model != "" && f.Backend == experiment.FEM {
		s.Warnings.Add("--model has no effect with --backend exact")
	} else if f.Model != "" {
		r.Backend, r.ModelPath = experiment.LANO, f.Model
	}
	return r, nil
}

// execute checks a request and runs it. It holds the output directory's lock
// until do has written the results.
func (f *studyFlags) execute(ctx context.Context, r *command.Request, do func(*command.Lab) error) error {
	known, release, err := f.OpenFor(r.Study)
	if err != nil {
		return err
	}
	defer release()
	if err := r.Check(ctx, known); err != nil {
		return err
	}
	warning.Announce()
	cache := tasks.NewCache(known)
	coordinator, err := f.start(r.Out, cache.NewExecutor)
	if err != nil {
		return err
	}
	lab, err := command.Open(ctx, r, coordinator, cache)
	if err == nil {
		err = do(lab)
	}
	return coordinator.Finish(ctx, err)
}
