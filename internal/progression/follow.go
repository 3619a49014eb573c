package progression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/laplace"
)

// scanStream is the random stream of the subjects' scans, which nothing else shares.
const scanStream = 0xf0110

// Noise is that of a scan's measure of the quantity.
type Noise struct {
	Share float64 // of the value
	Floor float64 // above 0
}

func (n Noise) deviation(value float64) float64 { return math.Hypot(n.Share*value, n.Floor) }

// Cohort is some simulated subjects, and other draws that stand for what is believed
// of each. A scan finds progression if it has happened. If not, it measures the
// quantity, and the draws are weighed by how well they agree.
type Cohort struct {
	scheduler Scheduler
	days      []float64
	draws     [][]float64 // in the order of the scheduler's
	noise     Noise

	progresses []float64   // the day of each subject
	measures   [][]float64 // what a scan of each would show on each day
}

// NewCohort takes the subjects evenly from all draws of a forecast, of which it needs more.
func NewCohort(rule Rule, f Forecast, subjects int, slots Scheduler, noise Noise, seed uint64) *Cohort {
	c := &Cohort{scheduler: slots, days: f.Days, noise: noise}
	var days []float64
	var draws [][]float64
	for i, day := range rule.Days(f) {
		if len(c.progresses)*len(f.Draws) > i*subjects || len(c.progresses) == subjects {
			days, draws = append(days, day), append(draws, f.Draws[i])
			continue
		}
		rng, measures := laplace.NewStream(seed, scanStream, uint64(i)), slices.Clone(f.Draws[i])
		for day, value := range measures {
			measures[day] += noise.deviation(value) * rng.NormFloat64()
		}
		c.progresses, c.measures = append(c.progresses, day), append(c.measures, measures)
	}
	order := make([]int, len(days))
	floats.ArgsortStable(days, order)
	c.scheduler.Timing, c.draws = NewTiming(f, days), each.At(draws, order)
	return c
}

// Trial is how one way to scan fared, by subject. Each is scanned on the horizon at the latest.
type Trial struct {
	Scans, Delays []float64
	Found         []float64 // 1 if the subject progressed by the horizon

	// For scans by risk: the sum of the scans' risks, which is what Found is expected
	// to be, and how many draws still counted before the last scan.
	Risks, Effective []float64
}

func (t *Trial) add(scans int, last, progresses float64) {
	found := 0.0
	if progresses <= last {
		found = 1
	}
	t.Scans, t.Delays, t.Found = append(t.Scans, float64(scans)), append(t.Delays, max(last-progresses, 0)), append(t.Found, found)
}

// Every scans at a fixed interval.
func (c *Cohort) Every(interval float64) (t Trial) {
	start, horizon := c.scheduler.Start, c.scheduler.Horizon
	for _, progresses := range c.progresses {
		scans := max(math.Ceil((min(progresses, horizon)-start)/interval-rounding), 1)
		t.add(int(scans), min(start+scans*interval, horizon), progresses)
	}
	return t
}

// Within makes each scan as late as a risk allows.
func (c *Cohort) Within(risk float64) (t Trial) {
	for subject, progresses := range c.progresses {
		s, logs, weights := c.scheduler, make([]float64, len(c.draws)), slices.Repeat([]float64{1}, len(c.draws))
		s.MostRisk = risk
		scans, last, risks := 0, s.Start, 0.0
		for {
			next := s.Horizon
			if at, due := s.latest(last); due {
				next = s.Candidates[at]
			}
			if scans, risks, last = scans+1, risks+s.Risk(last, next), next; progresses <= last || last == s.Horizon {
				break
			}
			if c.weigh(weights, logs, subject, last) {
				s.Timing = s.weighted(weights)
			}
		}
		t.add(scans, last, progresses)
		t.Risks, t.Effective = append(t.Risks, risks), append(t.Effective, math.Pow(floats.Sum(weights)/floats.Norm(weights, 2), 2))
	}
	return t
}

// weigh adds to each draw's log likelihood that of a scan which found no progression.
// It reports whether any draw is left to have a weight.
func (c *Cohort) weigh(weights, logs []float64, subject int, scanned float64) bool {
	day, found := slices.Index(c.days, scanned), c.scheduler.by(scanned)
	if found == len(logs) {
		return false
	}
	for i := found; i < len(logs); i++ {
		deviation := c.noise.deviation(c.draws[i][day])
		miss := (c.measures[subject][day] - c.draws[i][day]) / deviation
		logs[i] -= miss*miss/2 + math.Log(deviation)
	}
	clear(weights[:found])
	best := floats.Max(logs[found:])
	for i := found; i < len(logs); i++ {
		weights[i] = math.Exp(logs[i] - best)
	}
	return true
}

// Early returns, for each subject, 1 if it progresses before the first scan is due at a risk.
func (c *Cohort) Early(risk float64) []float64 {
	due := min(c.scheduler.Due(c.scheduler.Start, risk), c.scheduler.Horizon)
	return each.Map(c.progresses, func(day float64) float64 {
		if day <= due {
			return 1
		}
		return 0
	})
}
