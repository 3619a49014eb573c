package design

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// Plan is the outcome of one stage.
type Plan struct {
	Ranking []Estimate // the whole designs that were scored, best first
	// Now is the design that stops after the past scans. Its CEIG is the gain in
	// hand; under Static, it is what scans on those days are expected to give.
	Now       Estimate
	Scanned   int                // how many days of each design are past
	Posterior *laplace.Posterior // that the samples were drawn from
	Belief    *pool.Belief       // which, for Nested, they were drawn from instead
	Tally

	table *table
	space space
}

// Estimate is what the samples say of a design.
type Estimate struct {
	Design
	Samples int // behind it: fewer than the best design's if a race dropped it

	CEIG              Mean
	Added             Mean // CEIG minus the gain in hand
	VarianceReduction Mean // only for AOptimal
	GoalVariance      Mean // only for Goal
	Gap               Mean // the best design's criterion minus this one's, paired

	LaplaceError     Mean    // only for Importance
	EffectiveSamples float64 // only for Importance and Nested: the mean over samples
	Bounds           *Bounds // only for Nested, and not for a design that only Linear has scored
}

// Bounds enclose an expected gain, up to their standard errors.
type Bounds struct{ Lower, Upper Mean }

// Best returns the best design.
func (p *Plan) Best() Design { return p.Ranking[0].Design }

// NextDay returns the day to scan next.
func (p *Plan) NextDay() int { return p.Best().Days[p.Scanned] }

// Separated reports whether the best design leads every rival by more than two
// standard errors.
func (p *Plan) Separated() bool {
	return !slices.ContainsFunc(p.Ranking[1:], func(e Estimate) bool { return !(e.Gap.Value > 2*e.Gap.StdErr) })
}

// contestants returns the rows of whole designs, and the best of those that have every sample.
func (t *table) contestants(s space) (whole []*row, best *row) {
	whole = slices.DeleteFunc(slices.Clone(t.rows), func(r *row) bool { return !s.contains(r.Design) })
	return whole, t.leader(slices.DeleteFunc(slices.Clone(whole), func(r *row) bool {
		return len(r.scores) < t.stage.Samples || r.corrections != nil && !r.isTight
	}))
}

func (t *table) plan(s space) *Plan {
	whole, best := t.contestants(s)
	ranking := []Estimate{t.estimate(best, best)}
	for _, r := range whole {
		if r != best {
			ranking = append(ranking, t.estimate(r, best))
		}
	}
	slices.SortStableFunc(ranking[1:], func(a, b Estimate) int { return cmp.Compare(a.Gap.Value, b.Gap.Value) })
	p := &Plan{
		Ranking: ranking, Now: t.estimate(t.now, best), Scanned: len(s.days.fixed), Posterior: t.stage.Posterior,
		Tally: t.Tally, table: t, space: s,
	}
	if t.pool != nil {
		p.Belief = t.pool.belief
	}
	return p
}

func (t *table) estimate(r, best *row) Estimate {
	// A design with few samples is placed by its difference from the best, which
	// varies far less than its own values.
	mean := func(m measure) Mean {
		if len(r.scores) == len(best.scores) {
			return MeanOf(t.values(r, m))
		}
		return corrected(t.values(best, m), t.differences(r, best, m))
	}
	added := MeanOf(t.differences(r, t.now, informationGain))
	if len(r.scores) < len(best.scores) {
		added = corrected(t.differences(best, t.now, informationGain), t.differences(r, best, informationGain))
	}
	gaps, merit := t.differences(best, r, t.criterion()), mean(goalMerit).plus(t.correction(r, nil, goalMerit))
	e := Estimate{
		Design: r.Design, Samples: len(gaps),
		CEIG:  mean(informationGain).plus(t.correction(r, nil, informationGain)),
		Added: added.plus(t.correction(r, t.now, informationGain)), Gap: MeanOf(gaps).plus(t.correction(best, r, t.criterion())),

		VarianceReduction: mean(varianceReduction).plus(t.correction(r, nil, varianceReduction)),
		GoalVariance:      Mean{Value: max(-merit.Value, 0), StdErr: merit.StdErr},
		LaplaceError:      MeanOf(t.values(r, laplaceError)),
		EffectiveSamples:  MeanOf(t.values(r, effectiveSamples)).Value,
	}
	shared := Mean{}
	if t.pool != nil && len(r.Days) > 0 {
		shared.StdErr = t.pool.belief.StdErr
	}
	if e.CEIG = e.CEIG.plus(shared); r != t.now {
		e.Added = e.Added.plus(shared)
	}
	if r.isTight {
		e.EffectiveSamples, e.Bounds = MeanOf(t.tight(r, effectiveSamples)).Value, newBounds(e.CEIG, t.tight(r, slack))
	} else if t.stage.Estimator == Nested {
		e.Bounds = newBounds(mean(informationGain).plus(shared), t.values(r, slack))
	}
	return e
}

func newBounds(lower Mean, slacks []float64) *Bounds {
	width := MeanOf(slacks)
	width.Value = max(width.Value, 0)
	return &Bounds{Lower: lower, Upper: lower.plus(width)}
}
