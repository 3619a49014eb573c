package command

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// startWatch forecasts progression, if the study has it, for the plans that follow.
func startWatch(ctx context.Context, lab *Lab) (*result.Outlook, projection, error) {
	if lab.Study.Progression == nil {
		return nil, projection{}, nil
	}
	outlook, projected, err := project(ctx, lab)
	if err != nil {
		return nil, projected, fmt.Errorf("forecasting progression: %w", err)
	}
	if lab.watch = projected.watch; lab.byDelay && lab.watch.Chance(lab.watch.Horizon) == 0 {
		err = fault.Inputf("%s: no draw of the forecast progresses by day %.6g, so the horizon is too short to rank designs by delay; "+
			"add later candidates under [design], or check progression.limit", lab.Study.Path, lab.watch.Horizon)
	}
	return outlook, projected, err
}

// remaining returns how many scans are to be planned.
func (lab *Lab) remaining() int { return lab.Options.Scans - len(lab.belief.scans) }

// timelyCalendar returns the days that a search may choose from. By delay, these are
// just the best, so that only sensors are left to choose.
func (lab *Lab) timelyCalendar() design.Calendar {
	c, w := lab.calendar, lab.watch
	switch {
	case w == nil:
	case lab.byDelay:
		c.Candidates = each.Map(w.Soonest(lab.remaining())[0], lab.position)
	case lab.Study.Progression.Risk > 0:
		due := each.Map(slices.Concat([]float64{w.Start}, lab.days), func(last float64) float64 { return w.Due(last, w.MostRisk) })
		c.Due = func(last int) float64 { return due[last+1] }
		// Days that even one scan more cannot reach need no solves.
		if fewest := w.Fewest(); len(fewest) > lab.remaining() {
			c.Candidates = slices.DeleteFunc(slices.Clone(c.Candidates), func(day int) bool { return lab.days[day] > fewest[lab.remaining()] })
		}
	}
	return c
}

// coming returns those of some days that follow the real scans.
func (w *watch) coming(days []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(days), func(day float64) bool { return day <= w.Start })
}

// catch rates a design whose first days are scanned. It is nil without a watch.
func (w *watch) catch(days []float64, scanned int) *result.Catch {
	if w == nil {
		return nil
	}
	delay := design.MeanOf(w.Delays(w.coming(days)))
	c, last := &result.Catch{Risks: []float64{}, ExpectedDelay: delay.Value, DelayStdErr: delay.StdErr}, w.Start
	for i, day := range days {
		if i >= scanned {
			c.Risks = append(c.Risks, w.Risk(last, day))
		}
		last = day
	}
	if len(c.Risks) > 0 {
		c.Risk = c.Risks[0]
	}
	return c
}

// cover says how far the best design of a stage keeps to the limit on risk, if there is one.
func (w *watch) cover(s result.Stage) *result.Cover {
	if w == nil || w.MostRisk == 1 {
		return nil
	}
	last := slices.Max(append([]float64{w.Start}, s.Scanned...))
	fewest := append([]float64{}, w.Fewest()...)
	if certain := slices.IndexFunc(fewest, func(day float64) bool { return w.Chance(day) == 1 }); certain >= 0 {
		fewest = fewest[:certain+1]
	}
	return &result.Cover{Overdue: s.NextDay > w.Due(last, w.MostRisk), NextDue: w.dueDay(s.Best[len(s.Best)-1]), Fewest: fewest}
}

// byDelay returns the design that adds some days to the real scans. Its gap is the
// delay that it adds to the best one's.
func (w *watch) byDelay(s result.Stage, coming []float64) result.Design {
	days, delays := slices.Concat(s.Scanned, coming), w.Delays(coming)
	gap := design.MeanOf(floats.SubTo(delays, delays, w.Delays(w.coming(s.Best))))
	return result.Design{Days: days, Sensors: s.Sensors, Gap: gap.Value, GapStdErr: gap.StdErr, Catch: w.catch(days, len(s.Scanned))}
}

// rankByDelay keeps a stage's own design, and puts the best for each other next day
// behind it. Later stages of a run have no rivals: theirs is the rest of the first.
func (w *watch) rankByDelay(s *result.Stage) {
	if s.Designs, s.Separated = s.Designs[:1], true; len(w.coming(s.Scanned)) > 0 {
		return
	}
	for _, coming := range w.Soonest(len(s.Best) - len(s.Scanned))[1:] {
		rival := w.byDelay(*s, coming)
		s.Designs, s.Separated = append(s.Designs, rival), s.Separated && rival.Gap > 2*rival.GapStdErr
	}
}

// worthByDelay gives the best designs with one scan fewer, and with one more.
func (w *watch) worthByDelay(s result.Stage) *result.Worth {
	coming := w.coming(s.Best)
	worth := &result.Worth{Next: w.byDelay(s, coming[:1]), Fewer: w.byDelay(s, nil)}
	if len(coming) > 1 {
		worth.Fewer = w.byDelay(s, w.Soonest(len(coming) - 1)[0])
	}
	if more := w.Soonest(len(coming) + 1); more != nil {
		worth.More = new(w.byDelay(s, more[0]))
	}
	return worth
}

// judgeWait warns of a tumour that doubles between the last scan and the next.
func judgeWait(lab *Lab, p *result.Plan) {
	o := p.Forecast
	if o == nil || o.Size == nil {
		return
	}
	last, next := -1, lab.position(p.NextDay)
	if len(p.Scanned) > 0 {
		last = lab.position(p.Scanned[len(p.Scanned)-1])
	}
	name, growth := "size", o.Size[next].Mean/o.InitialSize
	if last >= 0 {
		growth = o.Size[next].Mean / o.Size[last].Mean
		if before := o.Volume[last].Mean; !(growth >= 2) && before > 0 {
			name, growth = "volume", o.Volume[next].Mean/before
		}
	}
	lab.warn(check.Doubling(name, growth, p.NextDay))
}
