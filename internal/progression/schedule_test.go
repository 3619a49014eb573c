package progression_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/progression"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

func randomScheduler(seed uint64) progression.Scheduler {
	rng := laplace.NewStream(seed)
	s, day := progression.Scheduler{LeastGap: float64(rng.IntN(4)), MostRisk: []float64{0.1, 0.3, 0.5, 1}[seed%4]}, 0.0
	for range 10 {
		day += float64(1 + rng.IntN(3))
		s.Candidates = append(s.Candidates, day)
	}
	days := make([]float64, 40)
	for i := range days {
		if days[i] = max(day*(0.6+0.4*rng.NormFloat64()), 0); days[i] > day+1 {
			days[i] = never
		}
	}
	s.Timing = progression.NewTiming(progression.Forecast{Days: []float64{day + 1}}, days)
	return s
}

// allSchedules lists those that the planner's exhaustive search allows, if any.
func allSchedules(t *testing.T, s progression.Scheduler, scans int) [][]float64 {
	t.Helper()
	dims, times := laplace.Dims{Parameters: 1, Days: len(s.Candidates), Outputs: 1}, append([]float64{s.Start}, s.Candidates...)
	planner := design.Planner{
		Options:   design.Options{Scans: scans, Samples: 2, Estimator: design.Linear},
		Calendar:  design.Calendar{Times: s.Candidates, LeastGap: s.LeastGap, Due: func(last int) float64 { return s.Due(times[last+1], s.MostRisk) }},
		Evaluator: design.Local(laplace.Explicit{Parameters: 1, Days: dims.Days, Outputs: 1, Evaluate: func(int, []float64, []float64, [][]float64) error { return nil }}),
	}
	if planner.Check(dims, nil) != nil {
		return nil
	}
	plan, err := planner.Plan(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return each.Map(plan.Ranking, func(e design.Estimate) []float64 { return each.At(s.Candidates, e.Days) })
}

func TestSoonestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(100) {
		s, scans := randomScheduler(seed), 1+int(seed%7)
		delay := func(days []float64) float64 { return stat.Mean(s.Delays(days), nil) }
		all, least := allSchedules(t, s, scans), map[float64]float64{}
		for _, days := range all {
			if known, ok := least[days[0]]; !ok || delay(days) < known {
				least[days[0]] = delay(days)
			}
		}
		got := s.Soonest(scans)
		if len(got) != len(least) {
			t.Fatalf("seed %d: %v begin on %d days, want %d", seed, got, len(got), len(least))
		}
		for rank, days := range got {
			wantNear(t, "the delay", delay(days), least[days[0]], 1e-9)
			if !slices.ContainsFunc(all, func(other []float64) bool { return slices.Equal(other, days) }) || delay(days) < delay(got[max(rank-1, 0)])-1e-9 {
				t.Errorf("seed %d: %v is not allowed, or out of order in %v", seed, days, got)
			}
		}
	}
}

func TestNoScheduleReachesFurtherThanTheFewest(t *testing.T) {
	for seed := range uint64(24) {
		s := randomScheduler(seed)
		s.LeastGap = 0
		for i, furthest := range s.Fewest() {
			for _, days := range allSchedules(t, s, i+1) {
				if days[i] > furthest {
					t.Errorf("seed %d: %v goes beyond %v", seed, days, s.Fewest())
				}
			}
		}
	}
}
