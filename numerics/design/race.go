package design

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// firstLook is the fewest samples on which a design may be dropped.
const firstLook = 8

// race scores designs on more and more samples, and after each round drops those
// that a one-sided paired t-test puts behind the leader. The error rate is
// shared among all rounds and all rivals, any of which may be the leader, so it
// bounds the chance that the best design is ever dropped, if means of
// differences are normal.
func (t *table) race(ctx context.Context, designs []Design) error {
	var looks []int
	for samples := firstLook; samples < t.stage.Samples; samples += samples / 2 {
		looks = append(looks, samples)
	}
	level := t.stage.ErrorRate / float64(max(len(looks)*(len(designs)-1), 1))
	running := t.rowsOf(designs)
	for _, samples := range looks {
		if len(running) == 1 {
			break
		}
		if err := t.fill(ctx, running, samples); err != nil {
			return err
		}
		leader := t.leader(running)
		solved := len(t.values(leader, t.criterion()))
		if solved < 2 {
			continue
		}
		threshold := distuv.StudentsT{Sigma: 1, Nu: float64(solved - 1)}.Quantile(1 - level)
		running = slices.DeleteFunc(running, func(r *row) bool {
			gap := MeanOf(t.differences(leader, r, t.criterion()))
			return gap.Value > max(threshold*gap.StdErr, 0)
		})
	}
	return t.fill(ctx, running, t.stage.Samples)
}
