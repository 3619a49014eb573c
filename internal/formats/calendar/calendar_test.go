package calendar

import (
	"math"
	"strings"
	"testing"
)

func TestSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2025-03-24": {
			"2025-03-24", " 2025/3/24 ", "2025.03.24", "20250324", "2025-03-24T00:00:00.000000", "24.03.2025", "24. 3. 2025", "24/03/2025",
			"3/24/2025", "3/24/2025 12:00 AM", "24-Mar-25", "24 March 2025", "March 24th, 2025", "Monday, 24 Mar. 2025", "2025-Mar-24", "2025–03–24",
			"24MAR2025",
		},
		"2025-03-04":                {"04.03.2025", "4 Mar 2025"},
		"2025-03-03":                {"03/03/2025"},
		"1999-08-01":                {"1-Aug-99", "August 1 1999", "1 August 1999"},
		"2025-03-24T14:30:00":       {"2025-03-24 14:30", "2025-03-24t14:30:00.25", "3/24/2025 2:30:00\u202fPM"},
		"2025-03-24T14:30:00Z":      {"2025-03-24T14:30:00Z", "2025-03-24 14:30 UTC"},
		"2025-03-24T14:30:00-03:30": {"2025-03-24T14:30:00-03:30", "2025-03-24 14:30-0330"},
	} {
		for _, text := range spellings {
			if got, err := Parse(text); err != nil || got.ISO() != want {
				t.Errorf("%q is %s (%v), want %s", text, got.ISO(), err, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"03/04/2025": "day or its month may be first", "24/03/25": "year may be first or last", "2025-02-29": "no day 29 in month 2",
		"2025-13-01": "month 13", "2025-03-24 25:00": "no clock", "13/13/2025": "no day 13 in month 13", "soon": "not a date", "2025-03": "not a date",
		"24 Mars 2025": "not a date", "": "not a date",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOtherDatesSettleTheOrder(t *testing.T) {
	for other, want := range map[string]string{"24/03/2025": "2025-04-03", "03/24/2025": "2025-03-04"} {
		if got, err := OrderOf([]string{"03/04/2025", other}).Parse("03/04/2025"); err != nil || got.String() != want {
			t.Errorf("beside %s: got %s, %v", other, got, err)
		}
	}
	if _, err := OrderOf([]string{"24/03/2025", "03/24/2025"}).Parse("03/04/2025"); err == nil {
		t.Error("dates in both orders settle one")
	}
}

func TestDays(t *testing.T) {
	for _, c := range []struct {
		start, text string
		want        float64
	}{
		{"2024-02-01", "2024-03-01", 29}, {"2024-02-01", "2024-01-31 18:00", -0.25}, {"2024-02-01", "2.5", 2.5}, {"2024-02-01", "20240203", 2},
		{"2024-02-01T00:00:00Z", "2024-02-02T06:00:00+06:00", 1}, {"2024-02-01", "2024-02-02T06:00:00+06:00", 1.25},
	} {
		start, _ := Parse(c.start)
		if got, err := (Order{}).Day(c.text, &start); err != nil || got != c.want {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
	for text, want := range map[string]string{"2024-03-01": "needs start", "nan": "not a finite number", "x": "neither"} {
		if _, err := (Order{}).Day(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzDate(f *testing.F) {
	f.Add("2025-03-24T14:30:00-03:30")
	f.Add("Mon, March 24th, 2025 2:30 pm")
	f.Fuzz(func(t *testing.T, text string) {
		date, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(date.ISO()); err != nil || math.Abs(again.DaysSince(date)) > 0 {
			t.Errorf("%q is written as %s, which reads as %s, %v", text, date.ISO(), again.ISO(), err)
		}
	})
}
