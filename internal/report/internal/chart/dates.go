package chart

import (
	"math"
	"time"

	"gonum.org/v1/plot"
)

// dateTicks marks a few round dates, between two days since a start.
func dateTicks(start time.Time, low, high float64) (marks plot.ConstantTicks) {
	const most, day, month = 5, 24 * time.Hour, 30.4
	first := start.Truncate(day).AddDate(0, 0, int(math.Ceil(low)))
	days, months := roundStep(high-low, most, 1, 2, 7, 14), 0
	if days == 0 {
		months = roundStep((high-low)/month, most+1, 1, 2, 3, 6, 12, 24, 60, 120)
		first = time.Date(first.Year(), time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	for date, year := first, 0; days+months > 0; date = date.AddDate(0, months, days) {
		at, layout := float64(date.Unix()-start.Unix())/day.Seconds(), "2 Jan"
		if at > high {
			break
		} else if at < low {
			continue
		}
		if months > 0 {
			layout = "Jan"
		}
		if date.Year() != year {
			layout, year = layout+" 2006", date.Year()
		}
		marks = append(marks, plot.Tick{Value: at, Label: date.Format(layout)})
	}
	return marks
}

// roundStep returns the first step of which a span holds at most so many, or 0.
func roundStep(span float64, most int, steps ...int) int {
	for _, step := range steps {
		if span <= float64(most*step) {
			return step
		}
	}
	return 0
}
