package number_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/report/internal/number"
)

func TestText(t *testing.T) {
	tenth := 0.1
	for _, c := range [][2]string{
		{number.Plain(3 * tenth), "0.3"},
		{number.Plain(math.Copysign(0, -1)), "0"},
		{number.Short(math.Copysign(0, -1)), "0"},
		{number.Short(999.7), "1,000"},
		{number.Short(-1234567.8), "−1,234,568"},
		{number.Short(1.234e-7), "1.23e−7"},
		{number.Estimate(18.0312, 0.464), "18.03 ± 0.46"},
		{number.Estimate(-1234.5678, 120), "−1235 ± 120"},
		{number.Estimate(3.456e-9, 1.23e-10), "3.46e−9 ± 1.2e−10"},
		{number.Estimate(2.5, 0), "2.5"},
		{number.Estimate(2.5, math.NaN()), "2.5"},
		{number.Percent(0.01234), "1.23%"},
		{number.Seconds(2e-5), "20 µs"},
		{number.Seconds(0.25), "250 ms"},
		{number.Seconds(300), "5 min"},
		{number.Seconds(9000), "2.5 h"},
		{number.Tick(150000), "150k"},
		{number.Tick(2e7), "2e7"},
	} {
		if got := strings.ReplaceAll(c[0], "\u00a0", " "); got != c[1] {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}

func TestTicksAreFewOrderedAndInRange(t *testing.T) {
	for _, low := range []float64{-7.3, -1e-3, 0, 0.26, 1e5} {
		for width := 0.05; width < 1e12; width *= 1.1 {
			ticks := number.Ticks(low, low+width, 0)
			if len(ticks) < 2 || len(ticks) > 6 || !slices.IsSorted(ticks) || ticks[0] < low || slices.Max(ticks) > low+width {
				t.Fatalf("from %v to %v: %v", low, low+width, ticks)
			}
		}
	}
	if got := number.Ticks(0.9, 3.1, 1); !slices.Equal(got, []float64{1, 2, 3}) {
		t.Errorf("whole ticks: %v", got)
	}
	if got := number.Decades(1e-7, 1e4); !slices.Equal(got, []float64{1e-6, 1e-4, 1e-2, 1, 1e2, 1e4}) {
		t.Errorf("decades: %v", got)
	}
}
