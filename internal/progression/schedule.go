package progression

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Scheduler places scans on candidate days, by the rule of a calendar whose
// deadlines are those of [Timing.Due].
type Scheduler struct {
	Timing
	Candidates []float64 // that may follow the last scan, ascending
	LeastGap   float64
	MostRisk   float64 // of any wait; 1 is no limit
}

// successors returns the range of the candidates that may follow a scan on the day last.
// If none is early enough, that is the earliest.
func (s Scheduler) successors(last float64) (from, end int) {
	for last > s.Start && from < len(s.Candidates) && (s.Candidates[from] <= last || s.Candidates[from]-last < s.LeastGap*(1-rounding)) {
		from++
	}
	end, due := min(from+1, len(s.Candidates)), s.Due(last, s.MostRisk)
	for end < len(s.Candidates) && s.Candidates[end] <= due {
		end++
	}
	return from, end
}

// covers reports whether no scan is due after one on the day last.
func (s Scheduler) covers(last float64) bool { return math.IsInf(s.Due(last, s.MostRisk), 1) }

// latest returns the position of the last candidate that may follow, if one is due.
func (s Scheduler) latest(last float64) (at int, ok bool) {
	from, end := s.successors(last)
	return end - 1, end > from && !s.covers(last)
}

// Fewest returns the scans that keep to the risk when each is as late as it may be,
// until no more is due or no candidate is left.
func (s Scheduler) Fewest() (days []float64) {
	for at, ok := s.latest(s.Start); ok; at, ok = s.latest(s.Candidates[at]) {
		days = append(days, s.Candidates[at])
	}
	return days
}

// Soonest returns, for each day on which a number of scans may begin, those with the
// least expected delay. The best come first, and of equals the latest. If the scans
// suffice to leave none due, they do.
func (s Scheduler) Soonest(scans int) [][]float64 {
	if lasting := s.soonest(scans, true); lasting != nil {
		return lasting
	}
	return s.soonest(scans, false)
}

// soonest is dynamic programming: with k scans after one on day i, the least delay is
// V(k, i) = min over j of Unseen(i, j) + V(k−1, j), and V(0, i) = Unseen(i, horizon).
func (s Scheduler) soonest(scans int, lasting bool) (schedules [][]float64) {
	days := s.Candidates
	delays, firsts, waits := make([]float64, len(days)), make([]int, len(days)), make([][]float64, len(days))
	for i, day := range days {
		if delays[i] = s.Unseen(day, s.Horizon); lasting && !s.covers(day) {
			delays[i] = math.Inf(1)
		}
		firsts[i], waits[i] = s.waits(day)
	}
	next := make([][]int, scans) // the best j, by k and i
	for k := 1; k < scans; k++ {
		next[k] = make([]int, len(days))
		for i := range days { // which reads only later days, so in place
			delays[i] = math.Inf(1)
			for j, wait := range waits[i] {
				if delay := wait + delays[firsts[i]+j]; delay <= delays[i] {
					delays[i], next[k][i] = delay, firsts[i]+j
				}
			}
		}
	}
	_, totals := s.waits(s.Start)
	floats.Add(totals, delays[:len(totals)])
	var openings []int
	for i, total := range slices.Backward(totals) {
		if !math.IsInf(total, 1) {
			openings = append(openings, i)
		}
	}
	slices.SortStableFunc(openings, func(a, b int) int { return cmp.Compare(totals[a], totals[b]) })
	for _, i := range openings {
		schedule := []float64{days[i]}
		for k := scans - 1; k > 0; k-- {
			i = next[k][i]
			schedule = append(schedule, days[i])
		}
		schedules = append(schedules, schedule)
	}
	return schedules
}

// waits returns Unseen for each candidate that may follow a scan, and the position of the first.
func (s Scheduler) waits(last float64) (first int, unseen []float64) {
	first, end := s.successors(last)
	sum, before, found := 0.0, last, s.chance[s.found(last)]
	for _, day := range s.Candidates[first:end] {
		// What was unseen on the day before stays so until this one.
		sum += (s.chance[s.found(before)]-found)*(day-before) + s.Unseen(before, day)
		unseen, before = append(unseen, sum), day
	}
	return first, unseen
}
