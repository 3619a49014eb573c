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

// The quantities that a goal may have.
const (
	Size   = "size"   // ∫ u
	Volume = "volume" // of the part where u passes a threshold
)

// DefaultThreshold is the density above which tissue counts as tumour. It lies
// below that of a non-enhancing outline.
const DefaultThreshold = 0.1

// Goal is the forecast that scans are to narrow.
type Goal struct {
	Day       float64
	Quantity  string
	Threshold float64
}

func (l loader) loadDesign() {
	design, s := l.Design, l.study
	l.loadCandidates()
	l.loadCount()
	within(l.document, "design.least_gap", design.LeastGap, 0, maxMagnitude)
	within(l.document, "design.samples", design.Samples, minSamples, maxSamples)
	within(l.document, "design.rank", design.Rank, 1, maxRank)
	l.oneOf("design.backend", design.Backend, "fem", "lano")
	l.oneOf("design.search", design.Search, "exhaustive", "race", "greedy", "swap")
	l.oneOf("design.estimator", design.Estimator, "map", "linear", "importance")
	l.oneOf("design.policy", design.Policy, "terminal", "static", "myopic")
	l.oneOf("design.criterion", design.Criterion, "eig", "a-optimal", "goal")
	s.LeastGap, s.Samples, s.Rank, s.Backend = design.LeastGap, design.Samples, design.Rank, design.Backend
	s.Search, s.Estimator, s.Policy, s.Criterion = design.Search, design.Estimator, design.Policy, design.Criterion
}

func (l loader) loadCandidates() {
	const name = "design.candidates"
	s, list := l.study, l.Design.Candidates
	if l.require("design", "candidates"); !list.isList() {
		l.failf(name, "must be a list in brackets, each item a day or a date")
	}
	if n := len(list.items); n < 1 || n > maxCandidates {
		l.failf(name, "has %d days, but must have from 1 to %d", n, maxCandidates)
	}
	for _, item := range list.items {
		s.Candidates = append(s.Candidates, l.day(name, item))
	}
	slices.Sort(s.Candidates)
	for i, day := range s.Candidates {
		switch inSpan := day > 0 && day <= cmp.Or(s.End, maxMagnitude)*(1+1e-9); {
		case !inSpan && s.Simulator == nil:
			l.failf(name, "has %s, but days must be after 0 and no later than time.end = %g", s.dayName(day), s.End)
		case i > 0 && SameDay(day, s.Candidates[i-1]):
			l.failf(name, "has %s twice", s.dayName(day))
		}
	}
}

// loadCount reads how many scans there are in all, or how many are still to come.
func (l loader) loadCount() {
	s, name := l.study, "design.scans"
	s.Scans, s.Remaining = l.Design.Scans, l.Design.Remaining
	if l.has("design.remaining") {
		l.forbid("design", "cannot go with design.remaining: give the scans in all, or those still to come", "scans")
		s.Scans, name = s.Remaining, "design.remaining"
	} else if !l.has(name) {
		l.failAt(l.lines["design"], errors.New("[design] needs scans or remaining"))
	}
	// A past scan counts among the scans, though its day need be no candidate.
	if s.Scans > len(s.Candidates)+len(l.Visits) || s.Remaining > len(s.Candidates) {
		l.failf(name, "is %d, more than the %d candidate days", s.Scans, len(s.Candidates))
	}
	within(l.document, name, s.Scans, 1, len(s.Candidates)+len(l.Visits))
}

// loadDays gives the problem its candidates, which backward Euler needs on its time grid.
func (l loader) loadDays() {
	const name = "design.candidates"
	p := &l.study.Problem
	if l.isSplit() {
		p.Days = slices.Clone(l.study.Candidates)
		return
	}
	for _, day := range l.study.Candidates {
		step, onGrid := stepOf(day, p.Step)
		if !onGrid || step == 0 {
			before := math.Floor(day/p.Step) * p.Step
			l.failf(name, "has day %g, which is off the time grid: with time.step = %g the nearest days are %.10g and %.10g",
				day, p.Step, before, before+p.Step)
		} else if slices.Contains(p.CandidateSteps, step) {
			l.failf(name, "has day %g twice", day)
		}
		p.CandidateSteps = append(p.CandidateSteps, step)
	}
}

func (l loader) loadGoal() {
	if !l.has("goal") {
		if l.Design.Criterion == "goal" {
			l.failf("design.criterion", `is "goal", which needs a [goal] table with its day`)
		}
		return
	}
	if l.require("goal", "day"); l.err != nil {
		return
	}
	goal := &Goal{Day: l.day("goal.day", l.Goal.Day), Quantity: l.Goal.Quantity, Threshold: l.Goal.Threshold}
	if err := l.study.checkDay(goal.Day); err != nil {
		l.failAt(l.lines["goal.day"], fmt.Errorf("goal.day: %w", err))
	}
	l.oneOf("goal.quantity", goal.Quantity, Size, Volume)
	if reachable := goal.Threshold > 0 && goal.Threshold < l.study.fullest(); !reachable {
		l.failf("goal.threshold", "is %g, but must be a density between 0 and 1", goal.Threshold)
	}
	l.study.Goal = goal
}

// fitRank lowers the rank to the number of nodes, since there are no more eigenpairs.
func (l loader) fitRank() {
	nodes := l.study.Problem.Mesh.NumNodes()
	if l.study.Rank > nodes && l.has("design.rank") {
		l.warnf("design.rank", "is lowered to the mesh's %d nodes", nodes)
	}
	l.study.Rank = min(l.study.Rank, nodes)
}

func (l loader) loadLANO() {
	l.study.lano = l.LANO
	if wrong, ok := errors.AsType[*lano.OptionError](l.study.LANO(lano.DefaultOptions()).Validate()); ok {
		l.failAt(cmp.Or(l.lines["lano."+wrong.Key], l.lines["lano"]), fmt.Errorf("lano.%w", wrong))
	}
}

// LANO returns some defaults, changed by [lano]. It takes a zero there as the
// default, except for the weight decay, where it means none.
func (s *Study) LANO(o lano.Options) lano.Options {
	t := s.lano
	o.Architecture = cmp.Or(lano.Architecture(t.Architecture), o.Architecture)
	for option, value := range map[*int]int{
		&o.Heads: t.Heads, &o.Hidden: t.Hidden, &o.Attention: t.Attention, &o.InputRank: t.InputRank, &o.OutputRank: t.OutputRank,
		&o.BasisSamples: t.BasisSamples, &o.Samples: t.Samples, &o.TestSamples: t.TestSamples, &o.Directions: t.Directions,
		&o.Epochs: t.Epochs, &o.Batch: t.Batch,
	} {
		*option = cmp.Or(value, *option)
	}
	o.LearningRate, o.WeightDecay = cmp.Or(t.LearningRate, o.LearningRate), t.WeightDecay
	o.Grow = o.Grow && cmp.Or(t.InputRank, t.OutputRank, t.Hidden) == 0
	return o
}
