package report_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/internal/result"
)

// watchedPlan scans on days 9 and 10. The chance rises by a tenth a day from day 8.
func watchedPlan() *result.Plan {
	plan := goalPlan(newForecast("gray"))
	plan.Space, plan.Cover = result.Space{Dim: 3, Unit: grid.Centimetre}, &result.Cover{NextDue: new(12.0), Fewest: []float64{9, 10, 12}}
	p := &result.Progression{
		Quantity: "volume", Limit: 80, Now: new(18.0), Risk: 0.1, DueDay: new(9.0), MedianDay: new(12.6), LowDay: new(8.5), HighDay: new(17.5),
		Later: &result.Wait{Day: 39, Probability: 1, Unseen: 26},
	}
	for day := 2.0; day <= 60; day++ {
		p.Days, p.Probability = append(p.Days, day), append(p.Probability, min(max((day-8)/10, 0), 1))
	}
	for i := range plan.Designs {
		plan.Designs[i].Catch = &result.Catch{Risk: 0.1, Risks: []float64{0.1, 0.11}, ExpectedDelay: 37.2, DelayStdErr: 1}
	}
	plan.Forecast.Progression, plan.Worth = p, nil
	return plan
}

// outlinedFields has outlines on each scan, over an image.
func outlinedFields() *result.Fields {
	f := scannedFields(4, 4, 4)
	domain := grid.Whole(f.Mesh, grid.Identity, "")
	domain.Space.Anatomy = grid.RAS
	image := voxel.New([3]int{2, 2, 2}, voxel.FromAxes([][]float64{{20, 0, 0}, {0, 20, 0}, {0, 0, 20}}, []float64{0, 0, 0}), []float64{1, 2, 3, 4, 5, 6, 7, math.NaN()})
	f.Sides, f.Anatomy = domain.Sides(), voxel.NewBackdrop(image, domain)
	for i, scan := range f.Scans {
		f.Scans[i].Outlines, f.Scans[i].ModelOutlines = [][]float64{scan.Seen}, [][]float64{scan.Model}
	}
	return f
}

func followedPolicies() *result.Policies {
	trial := func(scans, delay float64) result.Trial {
		return result.Trial{Scans: result.Mean{Value: scans, StdErr: 0.1}, Delay: result.Mean{Value: delay, StdErr: 1}}
	}
	return &result.Policies{Subjects: 200, Record: newRecord("policies", 10, 4), FollowUp: &result.FollowUp{
		Quantity: hostile, Horizon: 364, Draws: 2048, Progressed: 180, Saved: result.Mean{Value: 0.4, StdErr: 0.03}, Matched: true,
		ByRisk: []result.RiskTrial{{Risk: 0.1, Trial: trial(6, 10)}, {Risk: 0.5, Trial: trial(2, 30)}},
		Fixed:  []result.FixedTrial{{Interval: 28, Trial: trial(8, 14)}, {Interval: 56, Trial: trial(4, 28)}, {Interval: 84, Trial: trial(3, 42)}},
	}}
}

func TestTheAnswerComesFirstOnAPageAndInATerminal(t *testing.T) {
	for want, change := range map[string]func(*result.Plan, *result.Progression){
		"Scan by 12 March 2025: the chance of progression passes 10% then": func(*result.Plan, *result.Progression) {},
		"Scan by 12 March 2025: the chance of further progression":         func(_ *result.Plan, p *result.Progression) { p.RenewedDay = new(2.0) },
		"Scan as soon as possible: the chance of progression passes 10% on 10 March 2025": func(plan *result.Plan, p *result.Progression) {
			plan.Overdue, p.DueDay = true, new(7.0)
		},
		"The limit is already passed: the tumour’s volume was 90 ml on 5 March 2025, and the limit is 80 ml": func(_ *result.Plan, p *result.Progression) {
			p.Passed, p.Now = true, new(90.0)
		},
		"Scan next on 12 March 2025: the chance of progression by then is 10%": func(plan *result.Plan, p *result.Progression) {
			plan.Cover, p.Risk, p.DueDay, p.Later = nil, 0, nil, nil
		},
		"The sampler did not converge": func(plan *result.Plan, _ *result.Progression) { plan.Fit.Sampler = &result.Sampler{RHat: 2} },
	} {
		plan := watchedPlan()
		change(plan, plan.Forecast.Progression)
		wantPhrases(t, planWriter(plan, nil), "not a medical device "+want)
		if got := text.Plan(plan); !strings.HasPrefix(got, want) {
			t.Errorf("a terminal does not begin with %q:\n%s", want, got)
		}
	}
}

func TestWhatAClinicianReads(t *testing.T) {
	plan := watchedPlan()
	plan.Fit.Far, plan.Warnings = []string{"radiotherapy.log_alpha"}, []string{"a", "b", "c", "d", "e"}
	wantPhrases(t, planWriter(plan, outlinedFields()),
		"Waiting a month longer, until 11 April 2025, raises the chance to over 99%", "the chance is 11% at the next", "another scan is due by 15 March 2025",
		"with a chance of 90% between 12 March 2025 and 21 March 2025", "The scans put radiotherapy.log_alpha far from", "Warnings a b c 2 more d e",
		"Volume (ml)", "Over the subject’s own image", "axial, coronal, sagittal", "R L A R L S A P S", "A nat is")
	if page := prose(parse(t, render(t, planWriter(plan, nil)))); strings.Contains(page, "poorly") || strings.Index(page, " nat") < strings.Index(page, "Volume (ml)") {
		t.Error("the fit is called poor, or nats come before the forecast")
	}
	wantPhrases(t, policiesWriter(followedPolicies()), "takes 40.0 ± 3.0% fewer scans than scanning every 8 weeks, for the same delay", "every 12 weeks 3.00 ± 0.10")
}
