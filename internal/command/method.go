package command

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"strconv"
	"strings"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/numerics/design"
)

// Where the nested estimator is the default.
const (
	fewUnknowns = 20
	fewOutputs  = 16384 // of one call, since each draw keeps them all
	quickCall   = 0.05  // seconds, at which the pool takes one worker a few minutes
)

const (
	// mostNestedUnknowns are the most for which a pool may be asked.
	mostNestedUnknowns = 32
	// leastPool is the fewest draws that it may have.
	leastPool = 64
	// mostListedScores take a pool a few seconds.
	mostListedScores = 1 << 20
)

// chose notes a setting that was left open, and why it is what it is.
func (r *Request) chose(format string, args ...any) {
	r.choices = append(r.choices, fmt.Sprintf(format, args...))
	slog.Info("chose " + r.choices[len(r.choices)-1])
}

// choice returns those notes as a sentence, or "".
func (r *Request) choice() string {
	if r.choices == nil {
		return ""
	}
	return "Chose " + strings.Join(r.choices, "; and ") + "."
}

// checkEstimator refuses a pool for many unknowns. One that is asked for needs no surrogate.
func (r *Request) checkEstimator() error {
	if r.Options.Estimator != design.Nested || !r.infers() {
		return nil
	}
	if unknowns := r.definition.Dims.Parameters; unknowns > mostNestedUnknowns {
		return fault.Inputf("%s: the nested estimator takes at most %d unknowns, and the study has %d; use map, linear or importance",
			r.Study.Path, mostNestedUnknowns, unknowns)
	}
	if r.Options.InnerSamples < leastPool {
		return fault.Inputf("--inner-samples %d: the nested estimator needs at least %d", r.Options.InnerSamples, leastPool)
	}
	if r.Study.Sampling.Posterior != "" {
		return fault.Inputf("%s: the nested estimator has draws of its own, so it cannot go with the posterior %q", r.Study.Path, r.Study.Sampling.Posterior)
	}
	if r.BackendIsOpen && r.Plans {
		r.Backend, r.BackendIsOpen = experiment.FEM, false
	}
	return nil
}

// infers reports whether the command has a use for posteriors.
func (r *Request) infers() bool { return r.Plans || r.Forecasts }

// chooseSearch gives a simulator the swap search where there are more designs than a limit.
func (r *Request) chooseSearch(limit float64) {
	if r.Study.Served != "" && r.asked.Search == "" && r.Options.Search != design.Swap && r.designs > limit {
		r.Options.Search = design.Swap
		r.chose("the swap search, since there are too many designs to list")
	}
}

// chooseMethod settles a simulator's estimator, and the backend, where the user has not.
func (r *Request) chooseMethod(ctx context.Context, coordinator *actors.Coordinator, view *experiment.View) error {
	estimatorIsOpen := r.asked.Estimator == "" && r.Study.Sampling.Posterior == "" && (r.BackendIsOpen || r.Backend == experiment.FEM)
	if r.Study.Served != "" && r.infers() && (estimatorIsOpen || r.choosesBackend()) {
		seconds, err := r.secondsOfACall(ctx, coordinator, view)
		if err != nil {
			return err
		}
		if estimatorIsOpen {
			r.chooseEstimator(seconds)
		}
		if r.choosesBackend() {
			r.chooseBackend(seconds)
		}
	} else if r.choosesBackend() {
		r.chooseBackend(r.secondsOfASolve())
	}
	if r.Options.Estimator == design.Nested {
		r.chooseSearch(mostListedScores / float64(r.Options.Samples))
		if r.DrawsAreOpen && len(r.fitted) > 0 {
			r.Draws = max(r.Draws, r.Options.EffectiveDraws) // half a pool's calls more make the ends of intervals sharp
		}
	}
	return r.checkMemory()
}

func (r *Request) chooseEstimator(seconds float64) {
	dims := r.definition.Dims
	switch {
	case dims.Parameters > fewUnknowns:
		r.chose("a Gaussian posterior, since %d unknowns are more than the %d that the nested estimator suits", dims.Parameters, fewUnknowns)
	case dims.Days*dims.Outputs > fewOutputs:
		r.chose("a Gaussian posterior, since a call's %d outputs are more than the %d that the nested estimator suits", dims.Days*dims.Outputs, fewOutputs)
	case seconds > quickCall:
		r.Options.Estimator = design.Linear
		r.chose("a Gaussian posterior and the linear estimator, which need the fewest calls, since a call takes over %g s", quickCall)
	default:
		r.Options.Estimator, r.Options.InnerSamples = design.Nested, 0
		if r.asked.InnerSamples > 0 {
			r.Options.InnerSamples = max(r.asked.InnerSamples, leastPool)
		}
		r.Options, r.Backend, r.BackendIsOpen = r.Options.WithDefaults(), experiment.FEM, false
		r.chose("the nested estimator and no surrogate, since the unknowns are few and a call takes under %g s", quickCall)
	}
}

// secondsOfACall times the simulator once for each output directory. The journal keeps the
// answer, so that a run that resumes makes the same choices, however busy the machine is.
func (r *Request) secondsOfACall(ctx context.Context, coordinator *actors.Coordinator, view *experiment.View) (float64, error) {
	const tries, longEnough = 4, 1
	name := "call/" + r.definition.Fingerprint
	if kept, found, err := coordinator.LoadCheckpoint(name); err != nil {
		return 0, err
	} else if seconds, err := strconv.ParseFloat(string(kept), 64); found && err == nil {
		return seconds, nil
	}
	p, quickest := &pilot{Request: r, errand: experiment.NewErrand(ctx), view: view}, math.Inf(1)
	for try := 0; try < tries && (try == 0 || quickest < longEnough); try++ {
		l := p.measure(1, p.solve)
		quickest = min(quickest, l.seconds/max(l.calls, 1))
	}
	if err := p.finish(); err != nil {
		return 0, err
	}
	return quickest, coordinator.SaveCheckpoint(name, strconv.AppendFloat(nil, quickest, 'g', -1, 64))
}
