package check

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/sampler"
)

func TestWarnings(t *testing.T) {
	all := func(warnings []string) string { return strings.Join(warnings, "\n") }
	errorsOf := func(state, gain float64) lano.Description {
		d := lano.Description{StateError: []float64{0, state}, JacobianError: []float64{0, 0}}
		if gain > 0 {
			d.GainError = []float64{0, gain}
		}
		return d
	}
	later := func(size, miss float64) []result.Check {
		return []result.Check{{
			Agreement:      result.Agreement{Day: 9, Error: miss, Size: &size},
			UnchangedError: new(0.5), Expected: &result.Band{Low: 2, High: 4}, Inside: size >= 2 && size <= 4,
		}}
	}
	far := func(mean, mapTerm float64) string {
		_, warning := Far(map[string]result.Scalar{"a": {Mean: mean, PriorMean: 1, PriorStd: 2}}, "the field", mapTerm, 10)
		return warning
	}
	chains := func(rHat, effective float64, divergences int) sampler.Diagnostics {
		return sampler.Diagnostics{Mixing: sampler.Mixing{RHat: rHat, EffectiveDraws: effective}, Trajectories: 256, Divergences: divergences}
	}
	for name, c := range map[string]struct{ got, want string }{
		"converged":            {Convergence(laplace.Summary{}), ""},
		"stalled":              {Convergence(laplace.Summary{Stop: laplace.NoDescent, NewtonIterations: 7}), `did not converge \(no descent after 7`},
		"misfit by chance":     {Misfit(14, 8, false, "noise_variance"), ""},
		"misfit near":          {Misfit(12_000, 10_000, false, "noise_variance"), ""},
		"misfit high":          {Misfit(20_000, 10_000, true, "noise_variance"), "2 times"},
		"misfit low":           {Misfit(3000, 10_000, false, "noise_variance"), "0.3 times"},
		"misfit low in voxels": {Misfit(3000, 10_000, true, "noise_variance"), ""},
		"within the prior":     {far(1, 8), ""},
		"outside the prior":    {far(1, 50), "the field is 10 standard deviations"},
		"a far scalar":         {far(9, 50), "^to fit the scans, a is 4 standard deviations from.*noise"},
		"rank enough":          {Rank([]float64{9, 0.1}, 100, "rank"), ""},
		"rank whole":           {Rank([]float64{9, 8}, 2, "rank"), ""},
		"rank short":           {Rank([]float64{9, 8}, 100, "rank"), "more than 2 directions.*raise rank"},
		"chains agree":         {Chains(chains(1.02, 200, 1)), ""},
		"chains differ":        {Chains(chains(1.3, 200, 0)), "did not converge.*R-hat is 1.30.*raise gradients"},
		"few draws count":      {Chains(chains(1.02, 40, 0)), "40 effective draws"},
		"chains diverge":       {Chains(chains(1.02, 200, 30)), "30 of 256 trajectories"},
		"rough MAP point":      {RoughMAP(laplace.Summary{Stop: laplace.IterationLimit}), "stopped early.*chains"},
		"fitted inside":        {Fitted(nil, nil), ""},
		"fitted outside":       {Fitted(later(5, 0.4), nil), "were fitted.*day 9 has a size of 5, not 2 to 4"},
		"fair fit":             {PoorFit(0.3, nil), ""},
		"poor fit":             {PoorFit(0.57, []string{"this", "that"}), "misses the scans by 57%.*may lack this, or that$"},
		"foreseen":             {all(Forecast(later(3, 0.4), nil)), ""},
		"missed":               {all(Forecast(later(5, 0.4), []string{"drift"})), "1 of 1 later.*day 9 has a size of 5, not 2 to 4.*may lack drift$"},
		"beaten":               {all(Forecast(later(3, 0.7), nil)), `assuming no change, on day 9 \(70% against 50%\)`},
		"all solved":           {all(Tally("here", design.Tally{InformationGains: 5}, 32)), ""},
		"dropped":              {all(Tally("here", design.Tally{FailedSamples: 11, Failure: errors.New("why")}, 32)), "11 of 32.*biases.*why"},
		"unconverged":          {all(Tally("here", design.Tally{InformationGains: 5, Unconverged: 2}, 32)), "2 of 5 MAP"},
		"even weights":         {Importance("here", 100, 128), ""},
		"uneven weights":       {Importance("here", 3, 128), "only 3.0 of 128"},
		"good surrogate":       {all(Surrogate(errorsOf(0.2, 0.01))), ""},
		"poor surrogate":       {all(Surrogate(errorsOf(0.001, 0.2))), "gain of one scan reaches 20.0%"},
		"poor, of version 1":   {all(Surrogate(errorsOf(0.2, 0))), `20.0% \(state\)`},
		"familiar scan":        {Novelty(3, 4), ""},
		"novel scan":           {Novelty(3, 9), "day 3 lies outside"},
		"reduced misfit low":   {ReducedMisfit(1, 500), ""},
		"reduced misfit high":  {ReducedMisfit(1500, 500), "3 times"},
		"FEM agrees":           {Verdict("here", "FEM", []float64{1}, 0.1, 0.1), ""},
		"FEM disagrees":        {Verdict("here", "FEM", []float64{1}, 0.3, 0.1), `prefers days \[1\]`},
		"resolved":             {Mesh(experiment.Resolution{EdgeOverFront: 1.2, MeshState: 0.03}), ""},
		"undershoot":           {Mesh(experiment.Resolution{Undershoot: 1.8, Order: 1}), `falls to -1.8.*resolution.*scheme = "split"`},
		"moved":                {Mesh(experiment.Resolution{EdgeOverFront: 3, MeshState: 0.2, MeshSize: 0.3, Order: 2}), "state moves by 20% and the size by 30%.*file$"},
		"too large to refine":  {Mesh(experiment.Resolution{EdgeOverFront: 3, Order: 2}), "edge is 3 times"},
		"short step":           {Step(experiment.Resolution{StepState: 0.04}, 19.4, 0.5), ""},
		"long step":            {Step(experiment.Resolution{StepState: 0.08, Order: 1}, 21.18, 2.25), "21.18 nats would be about 18.9.*split"},
		"far from the cut":     {Cut([]float64{1, 2}, []float64{0, 0.01}, 0.1), ""},
		"at the cut":           {Cut([]float64{1, 2, 3}, []float64{0, 0.2, 0.5}, 0.1), "by day 2.*margin"},
	} {
		if (c.got == "") != (c.want == "") || !regexp.MustCompile(c.want).MatchString(c.got) {
			t.Errorf("%s: got %q, want %q", name, c.got, c.want)
		}
	}
}
