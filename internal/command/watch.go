package command

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/progression"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
)

// watch is what the forecast says of progression.
type watch struct {
	progression.Scheduler
	forecast progression.Forecast
}

// checkProgression settles the quantity that is watched.
func (r *Request) checkProgression() error {
	const mostNames = 12
	p, known := r.Study.Progression, r.definition.Quantities
	if p == nil && r.byDelay {
		return fault.Inputf("%s: --criterion delay needs a [progression] table, with a limit or an increase", r.Study.Path)
	} else if p == nil {
		return nil
	}
	if r.byDelay {
		r.calendar.Repeats = 1 // a second scan on one day catches nothing sooner
	}
	if len(known) == 1 {
		p.Quantity = cmp.Or(p.Quantity, known[0])
	}
	if !slices.Contains(known, p.Quantity) {
		return fault.Inputf("%s: progression.quantity is %.60q, but must name one of the model's %d quantities: %s",
			r.Study.Path, p.Quantity, len(known), strings.Join(known[:min(len(known), mostNames)], ", "))
	}
	if p.Unit != "" {
		return fault.Inputf("%s: progression.limit is in %.20q, but the model names no unit: give a bare number, in that of %s", r.Study.Path, p.Unit, p.Quantity)
	}
	return nil
}

// courseOf returns the draws of number i of the experiment's quantities, from the
// initial state on if that is known.
func courseOf(lab *Lab, draws *tasks.Draws, i int) progression.Forecast {
	f := progression.Forecast{Draws: make([][]float64, len(draws.Solved))}
	add := func(day float64, seen bool, values []float64) {
		if seen {
			f.Seen = append(f.Seen, len(f.Days))
		}
		f.Days = append(f.Days, day)
		for draw, value := range values {
			f.Draws[draw] = append(f.Draws[draw], value)
		}
	}
	if density, ok := lab.experiment.(experiment.Density); ok && lab.days[0] > 0 {
		add(0, true, slices.Repeat(lab.experiment.Quantities(density.Initial())[i:i+1], len(draws.Solved)))
	}
	scanned := lab.belief.scans.Days()
	for position, day := range lab.days {
		add(day, slices.Contains(scanned, position), draws.Quantity(position, i))
	}
	return f
}

// newWatch returns nil for a study without [progression].
func newWatch(lab *Lab, draws *tasks.Draws) *watch {
	p := lab.Study.Progression
	if p == nil {
		return nil
	}
	w := &watch{forecast: courseOf(lab, draws, slices.Index(lab.definition.Quantities, p.Quantity))}
	w.Timing, w.LeastGap, w.MostRisk = progression.NewTiming(w.forecast, p.Days(w.forecast)), lab.Study.LeastGap, cmp.Or(p.Risk, 1)
	for _, day := range lab.calendar.Candidates {
		alone := lab.calendar
		if alone.Candidates = []int{day}; lab.days[day] > w.Start && alone.Room(lab.backend.Dims(), lab.belief.scans) > 0 {
			w.Candidates = append(w.Candidates, lab.days[day])
		}
	}
	return w
}

// describe puts the watch into numbers, and warns of a limit that says nothing.
func (w *watch) describe(lab *Lab) *result.Progression {
	if w == nil {
		return nil
	}
	rule, f := lab.Study.Progression, w.forecast
	course := rule.Course(f)
	p := &result.Progression{
		Quantity: rule.Quantity, Limit: course.Limit, Increase: rule.Increase, Risk: rule.Risk, Days: w.curveDays(),
		MedianDay: finite(w.Quantile(0.5)), LowDay: finite(w.Quantile(tail)), HighDay: finite(w.Quantile(1 - tail)),
	}
	p.Probability = each.Map(p.Days, w.Chance)
	if len(f.Seen) > 0 {
		p.Now, p.Passed = new(f.Median(f.Seen[len(f.Seen)-1])), w.Chance(w.Start) >= 0.5
	}
	if rule.Increase > 0 {
		p.LeastDay = &f.Days[course.Least]
	}
	if course.Renewed >= 0 {
		p.RenewedDay = &f.Days[course.Renewed]
	}
	if p.DueDay = w.dueDay(w.Start); p.DueDay != nil {
		p.DueDate = lab.Study.Date(*p.DueDay)
		if later := min(*p.DueDay+w.month(), w.Horizon); w.Chance(later) > 0 {
			p.Later = &result.Wait{Day: later, Probability: w.Chance(later), Unseen: w.Unseen(w.Start, later) / w.Chance(later)}
		}
	}
	lab.warn(check.Progression(p, slices.Min(each.Map(f.Draws, floats.Min)), slices.Max(each.Map(f.Draws, floats.Max)), lab.space().OwnMeasure()))
	return p
}

func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

// inWeeks reports whether the forecast is long enough to be a clinic's.
func (w *watch) inWeeks() bool { return w.Horizon-w.Start >= 4*week }

const week = 7

// month returns 30 days, or what stands for them in a short forecast.
func (w *watch) month() float64 {
	if w.inWeeks() {
		return 30
	}
	return w.rounded(max((w.Horizon-w.Start)/4, w.grain()))
}

// grain returns the power of ten to which days are told: 1 for a forecast of weeks to years.
func (w *watch) grain() float64 {
	const fewest, most = 4 * week, 4000
	span, grain := w.Horizon-w.Start, 1.0
	for span > 0 && span < fewest*grain {
		grain /= 10
	}
	for span > most*grain {
		grain *= 10
	}
	return grain
}

// rounded rounds down to the grain, by a division so that 0.3 is exactly that.
func (w *watch) rounded(day float64) float64 {
	grains := math.Round(1 / min(w.grain(), 1))
	return math.Floor(day*grains) / grains
}

// dueDay returns the day by which a scan must follow one on the day last, or nil.
// Rounding puts it before no candidate that is in time.
func (w *watch) dueDay(last float64) *float64 {
	due := w.Due(last, w.MostRisk)
	day := max(w.rounded(due), last)
	for _, candidate := range w.Candidates {
		if candidate <= due {
			day = max(day, candidate)
		}
	}
	return finite(day)
}

// curveDays returns the model's days from the start on, and every grain between them.
func (w *watch) curveDays() []float64 {
	days := append(slices.Clone(w.forecast.Days), w.Start)
	for i := 1.5; w.rounded(w.Start)+(i-0.5)*w.grain() < w.Horizon; i++ {
		days = append(days, w.rounded(w.rounded(w.Start)+i*w.grain()))
	}
	slices.Sort(days)
	return slices.CompactFunc(slices.DeleteFunc(days, func(day float64) bool { return day < w.Start || day > w.Horizon }), study.SameDay)
}
