package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

const tilesInRow = 4

type policiesPage struct {
	frame
	Policies []result.Policy
	FollowUp *result.FollowUp
}

func newPoliciesPage(p *result.Policies) policiesPage {
	page := policiesPage{frame: frame{Record: p.Record}}
	if len(p.Policies) > 0 {
		page = newGainsPage(p)
	}
	page.leadWithFollowUp(p)
	return page
}

func newGainsPage(p *result.Policies) policiesPage {
	best := slices.MaxFunc(p.Policies, func(a, b result.Policy) int { return cmp.Compare(a.RealisedGain.Value, b.RealisedGain.Value) })
	page := policiesPage{Policies: p.Policies, frame: frame{
		Headline: "No policy clearly gained more than the uniform schedule",
		Lead:     []string{"Every policy scanned the same " + counted(p.Subjects, "simulated subject") + "."},
		Cautions: solveCautions("", p.Solves),
		Record:   p.Record,
	}}
	var ahead, aheadOfEven []string
	for _, policy := range p.Policies {
		if len(page.Tiles) < tilesInRow {
			page.Tiles = append(page.Tiles, tile{mean(policy.RealisedGain), "nats gained by " + policy.Name})
		}
		if clearly(policy.GainOverEven.Value, policy.GainOverEven.StdErr) {
			aheadOfEven = append(aheadOfEven, policy.Name)
		}
		if policy.Name != "even" && clearly(policy.GainOverUniform.Value, policy.GainOverUniform.StdErr) {
			ahead = append(ahead, policy.Name)
		}
	}
	if len(ahead) == 0 {
		return page
	}
	// Only differences from the fixed schedules are paired, so the page calls no winner among the rest.
	page.Headline = fmt.Sprintf("Planning gained up to %s nats more than the uniform schedule", number.Short(best.GainOverUniform.Value))
	page.Lead = append(page.Lead,
		"Ahead of the uniform schedule by more than two standard errors: "+strings.Join(ahead, ", ")+".",
		fmt.Sprintf("No mean gain is higher than that of the %s policy, whose lead is %s nats.", best.Name, mean(best.GainOverUniform)))
	if len(aheadOfEven) == 0 {
		page.Lead = append(page.Lead, "None is clearly ahead of the even schedule, which ends on the last day.")
	} else {
		page.Lead = append(page.Lead, "Ahead of the even schedule too, which ends on the last day: "+strings.Join(aheadOfEven, ", ")+".")
	}
	return page
}

// Gains shows the realised gains, alone and paired with the uniform schedule's.
func (p policiesPage) Gains() []*chart.Chart {
	return []*chart.Chart{
		p.means("Information gained", "Nats; higher is better", 1, func(p result.Policy) result.Mean { return p.RealisedGain }),
		p.means("Gain beyond the uniform schedule", "Difference in nats", 1, func(p result.Policy) result.Mean { return p.GainOverUniform }),
		p.means("Gain beyond the even schedule", "Difference in nats", 1, func(p result.Policy) result.Mean { return p.GainOverEven }),
	}
}

// Errors shows the errors of the MAP point likewise.
func (p policiesPage) Errors() []*chart.Chart {
	return []*chart.Chart{
		p.means("Error of the MAP point", "Percent; lower is better", 100, func(p result.Policy) result.Mean { return p.ParameterError }),
		p.means("Error beyond the uniform schedule", "Difference in percentage points", 100, func(p result.Policy) result.Mean { return p.ErrorOverUniform }),
	}
}

// HasGoal reports whether the study has a goal.
func (p policiesPage) HasGoal() bool { return p.Policies[0].GoalError != nil }

// Goals shows the errors of its forecast.
func (p policiesPage) Goals() []*chart.Chart {
	return []*chart.Chart{
		p.means("Error of the forecast", "Lower is better", 1, func(p result.Policy) result.Mean { return *p.GoalError }),
		p.means("Error beyond the terminal policy", "Difference", 1, func(p result.Policy) result.Mean { return *p.GoalErrorOverTerminal }),
	}
}

func (p policiesPage) means(title, label string, factor float64, of func(result.Policy) result.Mean) *chart.Chart {
	c := &chart.Chart{Title: title, Alt: title + ".", X: chart.Axis{Label: label}}
	series := chart.Series{Colour: chart.Blue, Style: chart.Dots, Radius: 4}
	for row, policy := range p.Policies {
		value, stderr := factor*of(policy).Value, factor*of(policy).StdErr
		series.Points = append(series.Points, chart.Point{X: value, Y: float64(row), XError: 2 * stderr})
		c.Y.Rows = append(c.Y.Rows, policy.Name)
		c.Alt += fmt.Sprintf(" %s: %s.", policy.Name, number.Estimate(value, stderr))
	}
	c.Series = []chart.Series{series}
	return c
}
