package design

import (
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// table holds the scores of a stage. A sample on which any design failed is left
// out for all of them, so that every comparison stays paired.
type table struct {
	evaluator Evaluator
	stage     *Stage
	rows      []*row
	byKey     map[string]*row
	failed    []bool // by sample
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
}

type storedScore [4]float32

// measure is a position in a storedScore.
type measure int

const (
	informationGain measure = iota
	varianceReduction
	laplaceError
	effectiveSamples
)

func newTable(evaluator Evaluator, stage *Stage) *table {
	return &table{evaluator: evaluator, stage: stage, byKey: map[string]*row{}, failed: make([]bool, stage.Samples)}
}

func (t *table) criterion() measure {
	if t.stage.Criterion == AOptimal {
		return varianceReduction
	}
	return informationGain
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

// fill scores rows on the first samples. Those that lack scores must lack the
// same ones.
func (t *table) fill(ctx context.Context, rows []*row, samples int) error {
	lacking := slices.DeleteFunc(slices.Clone(rows), func(r *row) bool { return len(r.scores) >= samples })
	if len(lacking) == 0 {
		return nil
	}
	first := len(lacking[0].scores)
	designs := make([]Design, len(lacking))
	for i, r := range lacking {
		designs[i], r.scores = r.Design, append(r.scores, make([]storedScore, samples-first)...)
	}
	err := t.evaluator.Score(ctx, t.stage, designs, first, samples, func(design, sample int, s Score) {
		t.count(sample, s)
		lacking[design].scores[sample] = storedScore{
			informationGain: float32(s.InformationGain), varianceReduction: float32(s.VarianceReduction),
			laplaceError: float32(s.LaplaceError), effectiveSamples: float32(s.EffectiveSamples),
		}
	})
	if err == nil && 2*t.FailedSamples > t.stage.Samples {
		return fmt.Errorf("%d of %d samples could not be solved: %w", t.FailedSamples, t.stage.Samples, t.Failure)
	}
	return err
}

func (t *table) count(sample int, s Score) {
	switch {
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
func (t *table) values(r *row, m measure) []float64 {
	values := make([]float64, 0, len(r.scores))
	for sample, score := range r.scores {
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

// leader returns the first of the best among rows with the same samples.
func (t *table) leader(rows []*row) *row {
	var leader *row
	var best float64
	for _, r := range rows {
		if value := MeanOf(t.values(r, t.criterion())).Value; leader == nil || value > best {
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
