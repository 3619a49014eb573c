package design

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// table holds the scores of a stage. A sample on which any design failed is left
// out for all of them, so that every comparison stays paired.
type table struct {
	evaluator Evaluator
	stage     *Stage
	rows      []*row
	now       *row // the past scans alone, which is scored along with the other rows
	byKey     map[string]*row
	failed    []bool  // by sample
	pool      *pooled // of a plan by Nested, even if Linear scores the rows
	Tally
}

// Tally counts the solves behind a result.
type Tally struct {
	InformationGains int   // computed
	Unconverged      int   // gains averaged in although their MAP search stopped early
	FailedSamples    int   // left out, because a solve failed on them
	Failure          error // the first such failure
}

// row is a design with its scores on the first samples.
type row struct {
	Design
	scores []storedScore
	// corrections, on the first samples, take the scores to those by draws at the modes. Unless
	// the row is tight, they are a rival's.
	corrections []storedScore
	isTight     bool
}

type storedScore [6]float32

func store(s Score) storedScore {
	return storedScore{
		informationGain: float32(s.InformationGain), varianceReduction: float32(s.VarianceReduction), goalMerit: float32(-s.GoalVariance),
		laplaceError: float32(s.LaplaceError), effectiveSamples: float32(s.EffectiveSamples), slack: float32(s.Slack),
	}
}

// measure is a position in a storedScore.
type measure int

const (
	informationGain measure = iota
	varianceReduction
	goalMerit // minus the goal's variance, so that more is better for every criterion
	laplaceError
	effectiveSamples
	slack
)

func newTable(evaluator Evaluator, stage *Stage) *table {
	return &table{evaluator: evaluator, stage: stage, byKey: map[string]*row{}, failed: make([]bool, stage.Samples)}
}

// startFrom adds the row of the past scans. Their gain is that of the stage's
// posterior, unless the stage ignores them.
func (t *table) startFrom(past Design) {
	t.now = t.rowsOf([]Design{past})[0]
	if t.stage.Criterion == EIG && len(past.Days) == len(t.stage.Scans) {
		t.now.scores = slices.Repeat([]storedScore{{informationGain: float32(t.stage.Posterior.InformationGain())}}, t.stage.Samples)
	}
}

func (t *table) criterion() measure {
	switch t.stage.Criterion {
	case AOptimal:
		return varianceReduction
	case Goal:
		return goalMerit
	default:
		return informationGain
	}
}

func (t *table) rowsOf(designs []Design) []*row {
	rows := make([]*row, len(designs))
	for i, design := range designs {
		key := design.key()
		if t.byKey[key] == nil {
			t.byKey[key] = &row{Design: design}
			t.rows = append(t.rows, t.byKey[key])
		}
		rows[i] = t.byKey[key]
	}
	return rows
}

// fill scores rows on the first samples.
func (t *table) fill(ctx context.Context, rows []*row, samples int) error {
	if t.now != nil && !slices.Contains(rows, t.now) {
		rows = append(slices.Clone(rows), t.now)
	}
	byCount := map[int][]*row{}
	for _, r := range rows {
		if count := len(r.scores); count < samples {
			byCount[count], r.scores = append(byCount[count], r), append(r.scores, make([]storedScore, samples-count)...)
		}
	}
	for _, first := range slices.Sorted(maps.Keys(byCount)) {
		if err := t.score(ctx, byCount[first], first, samples); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) score(ctx context.Context, rows []*row, first, end int) error {
	designs := make([]Design, len(rows))
	for i, r := range rows {
		designs[i] = r.Design
	}
	err := t.evaluator.Score(ctx, t.stage, designs, first, end, func(design, sample int, s Score) {
		t.count(rows[design], sample, s)
		rows[design].scores[sample] = store(s)
	})
	if err == nil && 2*t.FailedSamples > t.stage.Samples {
		return fmt.Errorf("%d of %d samples could not be solved: %w", t.FailedSamples, t.stage.Samples, t.Failure)
	}
	return err
}

func (t *table) count(r *row, sample int, s Score) {
	switch {
	case r == t.now && s.Stop != laplace.Failed:
	case s.Stop == laplace.Converged:
		t.InformationGains++
	case s.Stop != laplace.Failed:
		t.InformationGains++
		t.Unconverged++
	case !t.failed[sample]:
		t.failed[sample] = true
		t.FailedSamples++
		if t.Failure == nil {
			t.Failure = s.Err
		}
	}
}

// values returns one measure of a row, on its samples that did not fail.
func (t *table) values(r *row, m measure) []float64 { return t.solved(r.scores, m) }

func (t *table) solved(scores []storedScore, m measure) []float64 {
	values := make([]float64, 0, len(scores))
	for sample, score := range scores {
		if !t.failed[sample] {
			values = append(values, float64(score[m]))
		}
	}
	return values
}

// differences returns one measure of a minus that of b, sample by sample.
func (t *table) differences(a, b *row, m measure) []float64 {
	return excess(t.values(a, m), t.values(b, m))
}

// merit returns the mean of a row's criterion.
func (t *table) merit(r *row) float64 {
	return MeanOf(t.values(r, t.criterion())).Value + MeanOf(t.solved(r.corrections, t.criterion())).Value
}

// leader returns the first of the best among rows with the same samples.
func (t *table) leader(rows []*row) *row {
	var leader *row
	var best float64
	for _, r := range rows {
		if value := t.merit(r); leader == nil || value > best {
			leader, best = r, value
		}
	}
	return leader
}

// best scores designs on every sample and returns the leader.
func (t *table) best(ctx context.Context, designs []Design) (*row, error) {
	rows := t.rowsOf(designs)
	if err := t.fill(ctx, rows, t.stage.Samples); err != nil {
		return nil, err
	}
	return t.leader(rows), nil
}
