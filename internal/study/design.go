package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/lano"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Auto is the backend that stands for whichever answers sooner.
const Auto = "auto"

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

// LoadDesign reads [design].
func (l *Loader) LoadDesign() {
	design, s := l.Common.Design, l.Study
	l.loadCandidates()
	Within(l.Document, "design.repeats", design.Repeats, 1, maxRepeats)
	s.Repeats = design.Repeats
	l.loadCount()
	l.loadSampling()
	Within(l.Document, "design.least_gap", design.LeastGap, 0, MaxMagnitude)
	Within(l.Document, "design.samples", design.Samples, minSamples, maxSamples)
	Within(l.Document, "design.rank", design.Rank, 1, maxRank)
	l.OneOf("design.backend", design.Backend, "exact", "lano", Auto, "fem")
	l.OneOf("design.search", design.Search, "exhaustive", "race", "greedy", "swap")
	l.OneOf("design.estimator", design.Estimator, "map", "linear", "importance", "nested")
	l.OneOf("design.policy", design.Policy, "terminal", "static", "myopic")
	l.OneOf("design.criterion", design.Criterion, "eig", "a-optimal", "goal", Delay)
	s.LeastGap, s.Samples, s.Rank, s.Backend = design.LeastGap, design.Samples, design.Rank, design.Backend
	s.Search, s.Estimator, s.Policy, s.Criterion = design.Search, design.Estimator, design.Policy, design.Criterion
	l.loadProgression()
}

func (l *Loader) loadCandidates() {
	const name = "design.candidates"
	s, list := l.Study, l.Common.Design.Candidates
	if l.Require("design", "candidates"); !list.IsList() {
		l.Failf(name, "must be a list in brackets, each item a day or a date")
	}
	if n := len(list.Items); n < 1 || n > maxCandidates {
		l.Failf(name, "has %d days, but must have from 1 to %d", n, maxCandidates)
	}
	for _, item := range list.Items {
		s.Candidates = append(s.Candidates, l.Day(name, item))
	}
	slices.Sort(s.Candidates)
	for i, day := range s.Candidates {
		if i > 0 && SameDay(day, s.Candidates[i-1]) {
			l.Failf(name, "has %s twice", s.DayName(day))
		}
	}
}

// loadCount reads how many scans there are in all, or how many are still to come.
func (l *Loader) loadCount() {
	s, name := l.Study, "design.scans"
	s.Scans, s.Remaining = l.Common.Design.Scans, l.Common.Design.Remaining
	if l.Has("design.remaining") {
		l.Forbid("design", "cannot go with design.remaining: give the scans in all, or those still to come", "scans")
		s.Scans, name = s.Remaining, "design.remaining"
	} else if !l.Has(name) {
		l.FailAt(l.Line("design"), errors.New("[design] needs scans or remaining"))
	}
	// A past scan counts among the scans, though its day need be no candidate.
	past := len(l.Common.Visits)
	if l.Has(readingsKey) {
		past += raw.MaxVisits // until the table is read
	}
	if s.Scans > s.room()+past || s.Remaining > s.room() {
		l.Failf(name, "is %d, more than the %s", s.Scans, s.roomInWords())
	}
	Within(l.Document, name, s.Scans, 1, s.room()+past)
}

// room returns the most scans that the candidate days hold.
func (s *Study) room() int { return len(s.Candidates) * s.Repeats }

func (s *Study) roomInWords() string {
	if s.Repeats > 1 {
		return fmt.Sprintf("%d that fit on %d candidate days with repeats = %d", s.room(), len(s.Candidates), s.Repeats)
	}
	return fmt.Sprintf("%d candidate days", len(s.Candidates))
}

// LoadGoal reads the day of a [goal] that has one.
func (l *Loader) LoadGoal() {
	if !l.Has("goal.day") {
		return
	}
	l.Study.Goal = &Goal{Day: l.Day("goal.day", l.Common.Goal.Day), Quantity: l.Common.Goal.Quantity}
	if err := l.Study.Tables.CheckDay(l.Study.Goal.Day); err != nil {
		l.FailAt(l.Line("goal.day"), fmt.Errorf("goal.day: %w", err))
	}
}

// FitRank lowers the rank to the number of nodes, since there are no more eigenpairs.
func (l *Loader) FitRank() {
	nodes := l.Study.Domain.Mesh.NumNodes()
	if l.Study.Rank > nodes && l.Has("design.rank") {
		l.Warnf("design.rank", "is lowered to the mesh's %d nodes", nodes)
	}
	l.Study.Rank = min(l.Study.Rank, nodes)
}

// LoadLANO reads [lano].
func (l *Loader) LoadLANO() {
	l.Study.lano = l.Common.LANO
	if wrong, ok := errors.AsType[*lano.OptionError](l.Study.LANO(lano.DefaultOptions()).Validate()); ok {
		l.FailAt(cmp.Or(l.Line("lano."+wrong.Key), l.Line("lano")), fmt.Errorf("lano.%w", wrong))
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
