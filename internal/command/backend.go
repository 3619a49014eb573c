package command

import (
	"math"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
)

const (
	// trainingSeconds is about what a network's training takes, beyond its calls.
	trainingSeconds = 150
	// secondsOfAnOutput is about what finite elements take for one node on one day, in a batch.
	secondsOfAnOutput = 1e-8
	// usualDraws are about what a subject's own surrogate needs, and trialDesigns are solved on each.
	usualDraws, trialDesigns = 16, 3
)

// choosesBackend reports whether the backend is still to be chosen by the cost of the plan.
func (r *Request) choosesBackend() bool {
	return r.BackendIsOpen && r.Plans && (r.Study.Served != "" || r.Study.Backend == study.Auto)
}

// chooseBackend takes whichever answers sooner, given the seconds of a call.
func (r *Request) chooseBackend(seconds float64) {
	direct, learning, calls := r.callsOfAPlan(), r.callsOfTraining(), "solves"
	if r.Study.Served != "" {
		calls = "calls"
	}
	r.BackendIsOpen = false
	switch own := r.callsOfOwnSurrogate(); {
	case r.suitsOwnSurrogate() && own < direct:
		r.choseOwn = true
		r.chose("a surrogate for this subject, since it takes about %.0f solves, and planning without it about %.0f", roughly(own), roughly(direct))
	case r.suitsOwnSurrogate():
		r.Backend = experiment.FEM
		r.chose("no surrogate, since the plan takes about %.0f solves, and making one no fewer", roughly(direct))
	case len(r.fitted) > 0 && r.Study.Served == "":
		r.Backend = experiment.FEM
		r.chose("no surrogate, since a subject's own serves only a plan of whole days by their gain")
	case training.Find(r.Out, r.definition.Fingerprint) != nil:
		r.chose("the surrogate, since one is trained already")
	case (direct-learning)*seconds > trainingSeconds:
		r.chose("a surrogate, since its training takes about %.0f %s, and planning without it about %.0f", roughly(learning), calls, roughly(direct))
	default:
		r.Backend = experiment.FEM
		r.chose("no surrogate, since training one would take longer than the plan's %.0f %s or so", roughly(direct), calls)
	}
}

// secondsOfASolve goes by the size of the mesh alone, so that every machine chooses alike.
func (r *Request) secondsOfASolve() float64 {
	return secondsOfAnOutput * float64(r.definition.Dims.Outputs*r.definition.Dims.Days)
}

func (r *Request) callsOfAPlan() float64 {
	o, designs := r.Options, r.designs
	if o.Search == design.Greedy || o.Search == design.Swap {
		designs = min(designs, r.stepwiseDesigns())
	}
	return float64(max(r.Stages, 1)*o.Samples) * r.callsOfASample(designs)
}

// callsOfASample is a rule of thumb: a sample has one Jacobian, in as many directions as are
// kept, and each search for a MAP point about four steps.
func (r *Request) callsOfASample(designs float64) float64 {
	const steps, directionsOfAStep = 4, 8
	o, unknowns, each := r.Options, float64(r.definition.Dims.Parameters), 0.0
	if o.Estimator != design.Linear {
		each = steps * 2 * (1 + min(unknowns, directionsOfAStep))
	}
	if o.Estimator == design.Importance {
		each += float64(o.InnerSamples)
	}
	return 1 + 2*min(unknowns, float64(o.Rank)) + designs*each
}

func (r *Request) callsOfTraining() float64 {
	o := r.training
	return float64(o.Samples*(1+2*o.Directions) + 2*o.BasisSamples + 2*o.TestSamples*o.InputRank)
}

func (r *Request) callsOfOwnSurrogate() float64 {
	samples := float64(r.Options.Samples)
	return samples*(1+atlas.Probes) + min(samples, usualDraws)*r.callsOfASample(trialDesigns)
}

// roughly rounds to two digits.
func roughly(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Round(x/unit) * unit
}
