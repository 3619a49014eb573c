package design_test

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

func randomCalendar(seed uint64, days int) design.Calendar {
	rng := laplace.NewStream(seed)
	c, time := design.Calendar{Candidates: []int{}, LeastGap: float64(rng.IntN(6))}, 0
	for day := range days {
		time += 1 + rng.IntN(3)
		c.Times = append(c.Times, float64(time))
		if rng.IntN(4) > 0 {
			c.Candidates = append(c.Candidates, day)
		}
	}
	return c
}

// obeys reports whether the days after the first are candidates that keep the gap.
func obeys(c design.Calendar, days []int) bool {
	for i := 1; i < len(days); i++ {
		if days[i] <= days[i-1] || !slices.Contains(c.Candidates, days[i]) || c.Times[days[i]]-c.Times[days[i-1]] < c.LeastGap {
			return false
		}
	}
	return true
}

// countSchedules counts, by length, the schedules that may follow a scan on day 0.
func countSchedules(c design.Calendar) map[int]int {
	counts := map[int]int{}
	for set := uint(1); set < 1<<len(c.Times); set += 2 {
		days := slices.DeleteFunc(laplace.Dims{Days: len(c.Times)}.AllDays(), func(day int) bool { return set>>day&1 == 0 })
		if obeys(c, days) {
			counts[bits.OnesCount(set)]++
		}
	}
	return counts
}

func TestEverySearchAndPolicyKeepsToTheCalendar(t *testing.T) {
	for seed := range uint64(12) {
		backend, calendar := randomGaussian(seed, 9, 2, 3).backend(), randomCalendar(seed, 9)
		dims, past, counts := backend.Dims(), laplace.Data{{Day: 0, Values: []float32{1, 1}}}, countSchedules(calendar)
		room := calendar.Room(dims, past)
		if room != len(counts)-1 {
			t.Fatalf("%+v has room for %d, want %d", calendar, room, len(counts)-1)
		}
		planner := design.Planner{Options: design.Options{Scans: room + 2, Samples: 2, Estimator: design.Linear}, Calendar: calendar, Evaluator: design.Local(backend)}
		if planner.Check(dims, past) == nil {
			t.Errorf("%+v takes more than %d scans", calendar, room)
		}
		planner.Scans = max(2, room+1-int(seed%2))
		if got := len(must(planner.Plan(t.Context(), past)).Ranking); got != counts[planner.Scans] {
			t.Errorf("%+v lists %d designs, want %d", calendar, got, counts[planner.Scans])
		}
		schedules := [][]int{calendar.Uniform(dims, past, planner.Scans-1), calendar.Even(dims, past, planner.Scans-1)}
		for _, planner.Search = range []design.Search{design.Exhaustive, design.Race, design.Greedy, design.Swap} {
			for _, planner.Policy = range []design.Policy{design.Terminal, design.Static, design.Myopic} {
				schedules = append(schedules, must(planner.Resume(t.Context(), past, subject(backend, seed))).Scans.Days())
			}
		}
		for i, days := range schedules {
			if len(days) != planner.Scans || days[0] != 0 || !obeys(calendar, days) {
				t.Errorf("schedule %d of %d scans is %v, under %+v", i, planner.Scans, days, calendar)
			}
		}
	}
}

func TestFixedSchedules(t *testing.T) {
	ten := laplace.Dims{Days: 10}
	uneven := design.Calendar{Times: []float64{1, 2, 3, 4, 5, 6, 7, 14, 21, 30}, Candidates: []int{0, 1, 2, 3, 4, 5, 6, 7, 8}}
	for _, c := range []struct{ got, want []int }{
		{design.Calendar{}.Uniform(ten, nil, 4), design.Uniform(10, 4)},
		{design.Calendar{}.Even(ten, nil, 4), []int{2, 4, 7, 9}},
		{uneven.Even(ten, nil, 3), []int{6, 7, 8}},
		{design.Calendar{LeastGap: 4}.Even(ten, nil, 4), []int{1, 5, 9}},
		{design.Calendar{}.Even(ten, laplace.Data{{Day: 9}}, 1), []int{9}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
	if room := (design.Calendar{Times: []float64{0.1, 0.2, 0.3}, LeastGap: 0.1}).Room(laplace.Dims{Days: 3}, nil); room != 3 {
		t.Errorf("rounding leaves room for %d", room)
	}
}

func TestBadCalendarsAreRefused(t *testing.T) {
	for _, c := range []design.Calendar{{Times: []float64{1}}, {Times: []float64{2, 1}}, {Candidates: []int{2}}, {Candidates: []int{1, 0}}, {LeastGap: -1}} {
		if (design.Planner{Options: design.Options{Scans: 1}, Calendar: c}).Check(laplace.Dims{Days: 2}, nil) == nil {
			t.Errorf("%+v passes", c)
		}
	}
}

// timely reports whether each scan after the first is not overdue, or could not be earlier.
func timely(c design.Calendar, days []int) bool {
	for i := 1; i < len(days); i++ {
		earlier := func(day int) bool { return day < days[i] && obeys(c, []int{days[i-1], day}) }
		if c.Times[days[i]] > c.Due(days[i-1]) && slices.ContainsFunc(c.Candidates, earlier) {
			return false
		}
	}
	return obeys(c, days)
}

// timelySchedules lists those of some length after a scan on day 0: the ones that
// leave no scan due, if there are any.
func timelySchedules(c design.Calendar, scans int) [][]int {
	var all, lasting [][]int
	for set := uint(1); set < 1<<len(c.Times); set += 2 {
		days := slices.DeleteFunc(laplace.Dims{Days: len(c.Times)}.AllDays(), func(day int) bool { return set>>day&1 == 0 })
		if len(days) != scans || !timely(c, days) {
			continue
		}
		if all = append(all, days); math.IsInf(c.Due(days[scans-1]), 1) {
			lasting = append(lasting, days)
		}
	}
	if lasting != nil {
		return lasting
	}
	return all
}

func withDeadlines(c design.Calendar, seed uint64) design.Calendar {
	rng, due := laplace.NewStream(seed, 1), slices.Clone(c.Times)
	for day := range due {
		if due[day] += float64(rng.IntN(9)); due[day] >= c.Times[len(due)-1] {
			due[day] = math.Inf(1)
		}
	}
	c.LeastGap, c.Due = math.Floor(c.LeastGap/2), func(last int) float64 { return due[last] }
	return c
}

func TestEverySearchAndPolicyScansInTime(t *testing.T) {
	for seed := range uint64(40) {
		backend, calendar := randomGaussian(seed, 9, 2, 3).backend(), withDeadlines(randomCalendar(seed, 9), seed)
		past := laplace.Data{{Day: 0, Values: []float32{1, 1}}}
		scans := 1 + min(1+int(seed%4), calendar.Room(backend.Dims(), past))
		want := timelySchedules(calendar, scans)
		planner := design.Planner{Options: design.Options{Scans: scans, Samples: 2, Estimator: design.Linear}, Calendar: calendar, Evaluator: design.Local(backend)}
		plan := must(planner.Plan(t.Context(), past))
		if len(plan.Ranking) != len(want) {
			t.Errorf("seed %d: %d designs are listed, want %d", seed, len(plan.Ranking), len(want))
		}
		if a := must(plan.Alternatives(t.Context())); !timely(calendar, a.Fewer.Days) || a.More != nil && !timely(calendar, a.More.Days) {
			t.Errorf("seed %d: an alternative is late: %+v", seed, a)
		}
		for _, planner.Search = range []design.Search{design.Exhaustive, design.Race, design.Greedy, design.Swap} {
			for _, planner.Policy = range []design.Policy{design.Terminal, design.Static, design.Myopic} {
				days := must(planner.Resume(t.Context(), past, subject(backend, seed))).Scans.Days()
				if !slices.ContainsFunc(want, func(other []int) bool { return slices.Equal(other, days) }) {
					t.Errorf("seed %d: %s %s scans on %v, which is none of %v", seed, planner.Search, planner.Policy, days, want)
				}
			}
		}
	}
}
