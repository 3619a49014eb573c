package lano

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// longestCause is how many bytes of a failure a result keeps.
	longestCause = 1 << 10
	// mostFailures is the share of draws beyond which the rest no longer stand for the prior.
	mostFailures = 0.25
)

var errDrawNotFinite = errors.New("the outputs or their derivatives are not finite")

// layout describes the result of a task. That is a row for each draw, with those
// that were solved first, and then the shared numbers, the count of failed draws
// and the bytes of the first one's cause.
type layout struct{ draws, width, shared int }

func (l layout) body() int { return l.draws*l.width + l.shared }

// draws is a result without its failures.
type draws struct {
	rows   kernel.Matrix
	shared []float32
}

func (l layout) newDraws() draws {
	return draws{kernel.NewMatrix(l.draws, l.width), make([]float32, l.shared)}
}

// pack leaves out the rows that have a failure or are not finite.
func (l layout) pack(d draws, failures []error) []float32 {
	result, solved := make([]float32, l.body()), 0
	var first error
	for i, err := range failures {
		if err == nil && !finite(d.rows.Row(i)) {
			err = errDrawNotFinite
		}
		if first = cmp.Or(first, err); err == nil {
			copy(result[solved*l.width:], d.rows.Row(i))
			solved++
		}
	}
	copy(result[l.draws*l.width:], d.shared)
	result = append(result, float32(l.draws-solved))
	if first != nil {
		cause := []byte(first.Error())
		for _, b := range cause[:min(len(cause), longestCause)] {
			result = append(result, float32(b))
		}
	}
	return result
}

// tally counts draws, and keeps the cause of the first that failed.
type tally struct {
	drawn, failed int
	cause         string
}

// unpack checks and counts a result, which may have come from far away.
func (t *tally) unpack(l layout, result []float32) (draws, error) {
	if len(result) <= l.body() || len(result) > l.body()+1+longestCause || !finite(result) {
		return draws{}, fmt.Errorf("it is not %d finite numbers and a cause", l.body()+1)
	}
	failed, text := int(result[l.body()]), result[l.body()+1:]
	if failed < 0 || failed > l.draws || failed == 0 && len(text) > 0 {
		return draws{}, fmt.Errorf("it counts %d failures in %d draws, with %d numbers to spare", failed, l.draws, len(text))
	}
	cause := make([]byte, len(text))
	for i, b := range text {
		cause[i] = byte(b)
	}
	t.drawn, t.failed, t.cause = t.drawn+l.draws, t.failed+failed, cmp.Or(t.cause, string(cause))
	return draws{kernel.View(l.draws-failed, l.width, result), result[l.draws*l.width : l.body()]}, nil
}

// check fails if too many draws did, or all those of one kind.
func (t *tally) check(kinds ...[]draws) error {
	isEmpty := func(results []draws) bool { return len(rowsOf(results)) == 0 }
	if float64(t.failed) > mostFailures*float64(t.drawn) || slices.ContainsFunc(kinds, isEmpty) {
		return fmt.Errorf("%d of %d draws from the prior could not be solved, too many to learn from the rest: %s", t.failed, t.drawn, t.cause)
	}
	return nil
}

func rowsOf(results []draws) (rows [][]float32) {
	for _, d := range results {
		for i := range d.rows.Rows {
			rows = append(rows, d.rows.Row(i))
		}
	}
	return rows
}
