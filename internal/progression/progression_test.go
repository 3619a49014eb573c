package progression_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/progression"
)

var never = math.Inf(1)

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// growth is exp(rate × day) on evenly spaced days from 0, for rates whose logarithms
// are the quantiles of a Gaussian, in a scrambled order.
func growth(draws, days int, step float64, logRate distuv.Normal) progression.Forecast {
	f := progression.Forecast{Seen: []int{0}}
	for i := range days + 1 {
		f.Days = append(f.Days, step*float64(i))
	}
	for i := range draws {
		rate := math.Exp(logRate.Quantile((float64(i*7919%draws) + 0.5) / float64(draws)))
		values := slices.Clone(f.Days)
		for j, day := range values {
			values[j] = math.Exp(rate * day)
		}
		f.Draws = append(f.Draws, values)
	}
	return f
}

func TestTheDayOfExponentialGrowthIsFoundBetweenDays(t *testing.T) {
	logRate := distuv.Normal{Mu: math.Log(0.01), Sigma: 0.4}
	f := growth(1000, 6, 28, logRate)
	timing := progression.NewTiming(f, progression.Rule{Limit: 2}.Days(f))
	for _, chance := range []float64{0.05, 0.5, 0.95} {
		wantNear(t, "a quantile", timing.Quantile(chance), math.Ln2/math.Exp(logRate.Quantile(1-chance)), 0.5)
	}
	wantNear(t, "the chance by day 60", timing.Chance(60), logRate.Survival(math.Log(math.Ln2/60)), 0.005)
	wantNear(t, "a quantile beyond the horizon", timing.Quantile(0.999), never, 0)
}

func TestRules(t *testing.T) {
	type rule = progression.Rule
	for name, c := range map[string]struct {
		rule
		values []float64
		seen   []int
		want   float64
	}{
		"a straight line":              {rule{Limit: 25}, []float64{10, 20, 30, 40}, []int{0}, 25},
		"passed at the last scan":      {rule{Limit: 15}, []float64{10, 20, 10, 10}, []int{0, 1}, 20},
		"passed only before it":        {rule{Limit: 15}, []float64{20, 10, 10, 10}, []int{0, 1}, never},
		"passed, and below again":      {rule{Limit: 15}, []float64{0, 10, 20, 30, 0}, []int{0}, 25},
		"reached, but not passed":      {rule{Limit: 20}, []float64{10, 20, 20}, []int{0}, never},
		"passed before any scan":       {rule{Limit: 5}, []float64{10, 20}, nil, 10},
		"over an earlier scan":         {rule{Increase: 1.5}, []float64{10, 20, 30, 40}, []int{0, 1}, 25},
		"not over a day without one":   {rule{Increase: 0.75}, []float64{10, 20, 30, 40, 50}, []int{1}, 35},
		"over a low that is to come":   {rule{Increase: 1.5}, []float64{50, 10, 20, 30, 40}, []int{0}, 35},
		"over a negative value":        {rule{Increase: 0.5}, []float64{-30, -20, -10, 0}, []int{0}, 25},
		"from nothing":                 {rule{Increase: 0.4}, []float64{0, 0, 10}, []int{0}, 20},
		"shown by a scan":              {rule{Increase: 0.75}, []float64{10, 20, 30, 40, 50}, []int{0, 1}, 20},
		"renewed by that scan":         {rule{Increase: 0.75, Renew: true}, []float64{10, 20, 30, 40, 50}, []int{0, 1}, 35},
		"not renewed by a lesser rise": {rule{Increase: 1.5, Renew: true}, []float64{10, 20, 30, 40}, []int{0, 1}, 25},
	} {
		f := progression.Forecast{Days: []float64{10, 20, 30, 40, 50}[:len(c.values)], Draws: [][]float64{c.values}, Seen: c.seen}
		wantNear(t, name, c.Days(f)[0], c.want, 1e-6)
	}
}

func TestTheLimitFollowsALowThatIsToCome(t *testing.T) {
	f := progression.Forecast{Days: []float64{1, 2, 3, 4, 5, 6}, Draws: [][]float64{{5, 30, 20, 10, 40, 1}}, Seen: []int{0, 1}}
	if got, want := (progression.Rule{Increase: 0.5, Renew: true}).Course(f), (progression.Course{Least: 3, Renewed: 1, Limit: 15}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRiskAndDelayByHand(t *testing.T) {
	timing := progression.NewTiming(progression.Forecast{Days: []float64{100}}, []float64{70, 10, never, 30, 40})
	wantNear(t, "the first risk", timing.Risk(0, 35), 0.4, 1e-12)
	wantNear(t, "the second risk", timing.Risk(35, 50), 1.0/3, 1e-12)
	wantNear(t, "the first deadline", timing.Due(0, 0.2), 30, 1e-9)
	wantNear(t, "the risk on that deadline", timing.Risk(0, timing.Due(0, 0.2)), 0.2, 1e-12)
	wantNear(t, "the second deadline", timing.Due(35, 0.5), 70, 1e-9)
	wantNear(t, "the last deadline", timing.Due(50, 0.5), never, 0)
	wantNear(t, "the deadline without a limit", timing.Due(0, 1), never, 0)
	certain := progression.NewTiming(progression.Forecast{Days: []float64{100}}, []float64{10, 20})
	wantNear(t, "the deadline of a subject who outlasts every draw", certain.Due(30, 0.5), 30, 0)
	if got, want := timing.Delays([]float64{35, 50}), []float64{25, 5, 10, 30, 0}; !slices.Equal(got, want) {
		t.Errorf("the delays are %v, want %v", got, want)
	}
}
