package design

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Plan is the outcome of one stage.
type Plan struct {
	Ranking []Estimate // the whole designs that were scored, best first
	// Now is the design that stops after the past scans. Its CEIG is the gain in
	// hand; under Static, it is what scans on those days are expected to give.
	Now       Estimate
	Scanned   int                // how many days of each design are past
	Posterior *laplace.Posterior // that the samples were drawn from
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
	EffectiveSamples float64 // only for Importance: the mean over samples
}

// Best returns the best design.
func (p *Plan) Best() Design { return p.Ranking[0].Design }

// NextDay returns the day to scan next.
func (p *Plan) NextDay() int { return p.Best().Days[p.Scanned] }

// Separated reports whether the best design leads every rival by more than two
// standard errors.
func (p *Plan) Separated() bool {
	return !slices.ContainsFunc(p.Ranking[1:], func(e Estimate) bool { return !(e.Gap.Value > 2*e.Gap.StdErr) })
}

func (t *table) plan(s space) *Plan {
	whole := slices.DeleteFunc(slices.Clone(t.rows), func(r *row) bool { return !s.contains(r.Design) })
	finishers := slices.DeleteFunc(slices.Clone(whole), func(r *row) bool { return len(r.scores) < t.stage.Samples })
	best := t.leader(finishers)
	ranking := []Estimate{t.estimate(best, best)}
	for _, r := range whole {
		if r != best {
			ranking = append(ranking, t.estimate(r, best))
		}
	}
	slices.SortStableFunc(ranking[1:], func(a, b Estimate) int { return cmp.Compare(a.Gap.Value, b.Gap.Value) })
	return &Plan{
		Ranking: ranking, Now: t.estimate(t.now, best), Scanned: len(s.days.fixed), Posterior: t.stage.Posterior,
		Tally: t.Tally, table: t, space: s,
	}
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
	gaps, merit := t.differences(best, r, t.criterion()), mean(goalMerit)
	return Estimate{
		Design: r.Design, Samples: len(gaps),
		CEIG: mean(informationGain), Added: added, Gap: MeanOf(gaps),
		VarianceReduction: mean(varianceReduction), GoalVariance: Mean{Value: max(-merit.Value, 0), StdErr: merit.StdErr},
		LaplaceError:     MeanOf(t.values(r, laplaceError)),
		EffectiveSamples: MeanOf(t.values(r, effectiveSamples)).Value,
	}
}
