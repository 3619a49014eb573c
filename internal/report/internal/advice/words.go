// Package advice puts progression into the sentences that pages and terminals share.
package advice

import (
	"fmt"
	"math"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Teller tells of the progression in a result.
type Teller struct {
	*result.Progression
	Record result.Record
}

// When returns "14 July 2025", or "day 161" if days have no dates.
func When(r result.Record, day float64) string {
	if date, ok := r.Time(day); ok {
		return date.Format("2 January 2006")
	}
	return "day " + number.Plain(day)
}

func (t Teller) when(day float64) string { return When(t.Record, day) }

// Dates returns "7 July 2025 and 14 July 2025", or counts more days than a sentence has room for.
func Dates(r result.Record, days []float64) string {
	const mostDays = 4
	texts, last := each.Map(days, func(day float64) string { return When(r, day) }), len(days)-1
	switch {
	case last < 1:
		return strings.Join(texts, "")
	case last >= mostDays:
		return fmt.Sprintf("%s, %s and %d others between them", texts[0], texts[last], last-1)
	}
	return strings.Join(texts[:last], ", ") + " and " + texts[last]
}

// Chance writes a whole percentage, and claims no certainty that draws cannot give.
func Chance(probability float64) string {
	switch {
	case probability < 0.005:
		return "under 1%"
	case probability >= 0.995:
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", 100*probability)
}

// Span writes a length of time in days.
func Span(days float64) string {
	text := number.Short(days)
	if days >= 10 {
		text = number.Count(int(math.Round(days)))
	} else if days >= 0.1 {
		text = number.Plain(math.Round(10*days) / 10)
	}
	if text == "1" {
		return "1 day"
	}
	return text + " days"
}

// Whole returns the first of the curve's days that is not before a day.
func (t Teller) Whole(day float64) float64 {
	return t.Days[min(sort.SearchFloat64s(t.Days, day), len(t.Days)-1)]
}

// By returns the probability of progression by a day of the curve.
func (t Teller) By(day float64) float64 {
	return t.Probability[sort.SearchFloat64s(t.Days, t.Whole(day))]
}

// Amount writes a value of the quantity with its unit.
func (t Teller) Amount(value float64) string {
	unit := t.Record.Measure()
	return number.Short(unit.Factor*value) + unit.Suffix()
}

// Noun names the quantity: "the volume", "the area" in a slice, or a simulator's output in quotes.
func (t Teller) Noun() string {
	switch {
	case t.Record.Dim == 0 || t.Quantity != "size" && t.Quantity != "volume":
		return strconv.Quote(t.Quantity)
	case t.Record.Dim == 2 && t.Quantity == "volume":
		return "the tumour’s area"
	}
	return "the tumour’s " + t.Quantity
}

// event is "progression", or "further progression" after a scan that showed it.
func (t Teller) event() string {
	if t.RenewedDay != nil {
		return "further progression"
	}
	return "progression"
}

// printable quotes a text that a terminal would not show as it is.
func printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
