package design

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Plan is the outcome of one stage.
type Plan struct {
	Ranking   []Estimate         // the whole designs that were scored, best first
	Scanned   int                // how many days of each design are past
	Posterior *laplace.Posterior // that the samples were drawn from
	Tally

	table *table
}

// Estimate is what the samples say of a design.
type Estimate struct {
	Design
	Samples int // behind it: fewer than the best design's if a race dropped it

	CEIG              Mean
	VarianceReduction Mean // only for AOptimal
	Gap               Mean // the best design's criterion minus this one's, paired

	LaplaceError     Mean    // only for Importance
	EffectiveSamples float64 // only for Importance: the mean over samples
}

// Best returns the best design.
func (p *Plan) Best() Design { return p.Ranking[0].Design }

// NextDay returns the day to scan next.
func (p *Plan) NextDay() int { return p.Best().Days[p.Scanned] }

// Separated reports whether the best design leads the runner-up by more than two
// standard errors, or has no rival.
func (p *Plan) Separated() bool {
	return len(p.Ranking) == 1 || p.Ranking[1].Gap.Value > 2*p.Ranking[1].Gap.StdErr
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
	return &Plan{Ranking: ranking, Scanned: len(s.days.fixed), Posterior: t.stage.Posterior, Tally: t.Tally, table: t}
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
	gaps := t.differences(best, r, t.criterion())
	return Estimate{
		Design: r.Design, Samples: len(gaps),
		CEIG: mean(informationGain), VarianceReduction: mean(varianceReduction), Gap: MeanOf(gaps),
		LaplaceError:     MeanOf(t.values(r, laplaceError)),
		EffectiveSamples: MeanOf(t.values(r, effectiveSamples)).Value,
	}
}
