package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/lano"
)

// minSamples is the fewest that give a standard error.
const minSamples = 2

// stepOf returns the time step that a day falls on, if it falls on one.
func stepOf(day, step float64) (int, bool) {
	n := math.Round(day / step)
	return int(n), math.Abs(day/step-n) <= 1e-6*n && n <= maxSteps
}

func (l loader) loadTime() {
	l.require("time", "end", "step")
	l.positive("time.end", l.Time.End)
	l.positive("time.step", l.Time.Step)
	if steps := l.Time.End / l.Time.Step; steps > maxSteps {
		l.failf("time.step", "is %g, which makes %.0f steps, more than the limit of %d", l.Time.Step, steps, maxSteps)
	}
	l.study.Problem.Step = l.Time.Step
}

func (l loader) loadDesign() {
	design, s := l.Design, l.study
	l.require("design", "candidates", "scans")
	if n := len(design.Candidates); n < 1 || n > maxCandidates {
		l.failf("design.candidates", "has %d days, but must have from 1 to %d", n, maxCandidates)
	}
	s.Candidates = slices.Sorted(slices.Values(design.Candidates))
	for i := 0; i < len(s.Candidates) && l.err == nil; i++ {
		l.addCandidate(s.Candidates[i])
	}
	if design.Scans > len(s.Candidates) {
		l.failf("design.scans", "is %d, more than the %d candidate days", design.Scans, len(s.Candidates))
	}
	within(l.document, "design.scans", design.Scans, 1, len(s.Candidates))
	within(l.document, "design.samples", design.Samples, minSamples, maxSamples)
	within(l.document, "design.rank", design.Rank, 1, maxRank)
	l.oneOf("design.search", design.Search, "exhaustive", "race", "greedy", "swap")
	l.oneOf("design.estimator", design.Estimator, "map", "linear", "importance")
	l.oneOf("design.policy", design.Policy, "terminal", "static", "myopic")
	l.oneOf("design.criterion", design.Criterion, "eig", "a-optimal")
	s.Scans, s.Samples, s.Rank = design.Scans, design.Samples, design.Rank
	s.Search, s.Estimator, s.Policy, s.Criterion = design.Search, design.Estimator, design.Policy, design.Criterion
}

func (l loader) addCandidate(day float64) {
	const name = "design.candidates"
	steps := &l.study.Problem.CandidateSteps
	step, onGrid := stepOf(day, l.Time.Step)
	switch inSpan := day > 0 && day <= l.Time.End*(1+1e-9); {
	case !inSpan:
		l.failf(name, "has day %g, but days must be after 0 and no later than time.end = %g", day, l.Time.End)
	case !onGrid || step == 0:
		before := math.Floor(day/l.Time.Step) * l.Time.Step
		l.failf(name, "has day %g, which is off the time grid: with time.step = %g the nearest days are %.10g and %.10g",
			day, l.Time.Step, before, before+l.Time.Step)
	case slices.Contains(*steps, step):
		l.failf(name, "has day %g twice", day)
	}
	*steps = append(*steps, step)
}

// fitRank lowers the rank to the number of nodes, since there are no more eigenpairs.
func (l loader) fitRank() {
	nodes := l.study.Problem.Mesh.NumNodes()
	if l.study.Rank > nodes && l.has("design.rank") {
		l.warnf("design.rank", "is lowered to the mesh's %d nodes", nodes)
	}
	l.study.Rank = min(l.study.Rank, nodes)
}

// loadLANO takes a zero as the default, except for the weight decay, where it means none.
func (l loader) loadLANO() {
	t, o := l.LANO, lano.DefaultOptions()
	o.Architecture = cmp.Or(lano.Architecture(t.Architecture), o.Architecture)
	for option, value := range map[*int]int{
		&o.Heads: t.Heads, &o.Hidden: t.Hidden, &o.Attention: t.Attention, &o.InputRank: t.InputRank, &o.OutputRank: t.OutputRank,
		&o.BasisSamples: t.BasisSamples, &o.Samples: t.Samples, &o.TestSamples: t.TestSamples, &o.Directions: t.Directions,
		&o.Epochs: t.Epochs, &o.Batch: t.Batch,
	} {
		*option = cmp.Or(value, *option)
	}
	o.LearningRate, o.WeightDecay = cmp.Or(t.LearningRate, o.LearningRate), t.WeightDecay
	if wrong, ok := errors.AsType[*lano.OptionError](o.Validate()); ok {
		l.failAt(cmp.Or(l.lines["lano."+wrong.Key], l.lines["lano"]), fmt.Errorf("lano.%w", wrong))
	}
	l.study.LANO = o
}
