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
	"github.com/sboed/sboed/internal/training"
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
	// trainingSeconds is about what a surrogate's training takes, beyond its calls.
	trainingSeconds = 150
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

// chooseMethod settles the estimator and the backend of a simulator, where the user has not.
func (r *Request) chooseMethod(ctx context.Context, coordinator *actors.Coordinator, view *experiment.View) error {
	estimatorIsOpen := r.asked.Estimator == "" && r.Study.Sampling.Posterior == "" && (r.BackendIsOpen || r.Backend == experiment.FEM)
	if r.Study.Served != "" && r.infers() && (estimatorIsOpen || r.BackendIsOpen && r.Plans) {
		seconds, err := r.secondsOfACall(ctx, coordinator, view)
		if err != nil {
			return err
		}
		if estimatorIsOpen {
			r.chooseEstimator(seconds)
		}
		if r.BackendIsOpen && r.Plans {
			r.chooseBackend(seconds)
		}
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

// chooseBackend takes a surrogate that is there already, or whose training costs less than it saves.
func (r *Request) chooseBackend(seconds float64) {
	direct, learning := r.callsOfAPlan(), r.callsOfTraining()
	switch {
	case training.Find(r.Out, r.definition.Fingerprint) != nil:
		r.chose("the surrogate, since one is trained already")
	case (direct-learning)*seconds > trainingSeconds:
		r.chose("a surrogate, since its training takes about %.0f calls, and planning without it about %.0f", roughly(learning), roughly(direct))
	default:
		r.Backend = experiment.FEM
		r.chose("no surrogate, since training one would take longer than the plan's %.0f calls or so", roughly(direct))
	}
}

// callsOfAPlan is a rule of thumb: each sample has one Jacobian, in as many directions as are
// kept, and each search for a MAP point about four steps.
func (r *Request) callsOfAPlan() float64 {
	const steps, directionsOfAStep = 4, 8
	o, unknowns := r.Options, float64(r.definition.Dims.Parameters)
	designs, each := r.designs, 0.0
	if o.Search == design.Greedy || o.Search == design.Swap {
		designs = min(designs, r.stepwiseDesigns())
	}
	if o.Estimator != design.Linear {
		each = steps * 2 * (1 + min(unknowns, directionsOfAStep))
	}
	if o.Estimator == design.Importance {
		each += float64(o.InnerSamples)
	}
	return float64(max(r.Stages, 1)*o.Samples) * (1 + 2*min(unknowns, float64(o.Rank)) + designs*each)
}

func (r *Request) callsOfTraining() float64 {
	o := r.training
	return float64(o.Samples*(1+2*o.Directions) + 2*o.BasisSamples + 2*o.TestSamples*o.InputRank)
}

// roughly rounds to two digits.
func roughly(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Round(x/unit) * unit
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
