package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sboed/sboed/internal/study"
)

// understood returns nothing for a kind of model that has no subject's files.
func understood(s *study.Study) study.Understood {
	if tables, ok := s.Tables.(study.Understander); ok {
		return tables.Understood()
	}
	return study.Understood{}
}

// showSubject writes tables whose cells end in tabs.
func showSubject(w io.Writer, u study.Understood, measure string) {
	for _, t := range u.Treatments {
		fmt.Fprintf(w, "\n%s: %s in all, in %s", printable(t.Name), withUnit(t.Total, t.Unit), countDoses(len(t.Doses)))
		if t.DecayRate > 0 {
			fmt.Fprintf(w, ", with a half-life of %.3g hours", 24*math.Ln2/t.DecayRate)
		}
		fmt.Fprintln(w)
		for rest := t.Doses; len(rest) > 0; {
			run := evenRun(rest)
			fmt.Fprintf(w, "  %s of %s\t%s\n", countDoses(len(run)), withUnit(run[0].Amount, t.Unit), describeDays(run))
			rest = rest[len(run):]
		}
	}
	for _, surgery := range u.Surgeries {
		fmt.Fprintf(w, "\nsurgery: %s, removing the %s %.5g\n", describeMoment(surgery.Moment), measure, surgery.Volume)
	}
	if len(u.Visits) > 0 {
		fmt.Fprintf(w, "\nvisit\tkind\t%s\ttypical value\tfile\n", measure)
	}
	for _, v := range u.Visits {
		typical := figure(v.Typical)
		if v.Water > 0 {
			typical += fmt.Sprintf(" (water %g)", v.Water)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", describeMoment(v.Moment), v.Kind, figure(v.Volume), typical, printable(v.File))
	}
}

// evenRun returns the first doses that are equal, and evenly spaced.
func evenRun(doses []study.DoseSummary) []study.DoseSummary {
	const minute = 1.0 / 1440
	n := 1
	for n < len(doses) && doses[n].Amount == doses[0].Amount && math.Abs(doses[n].Day-doses[n-1].Day-(doses[1].Day-doses[0].Day)) < minute {
		n++
	}
	// Two doses show no rhythm, and the second may well start one.
	if n == 2 && len(doses) > 2 && doses[2].Amount == doses[1].Amount && doses[2].Day-doses[1].Day < doses[1].Day-doses[0].Day {
		n = 1
	}
	return doses[:n]
}

func describeDays(run []study.DoseSummary) string {
	first, last := describeMoment(run[0].Moment), describeMoment(run[len(run)-1].Moment)
	if len(run) <= 2 {
		return strings.Join([]string{first, last}[:len(run)], " and ")
	}
	rhythm := "daily"
	if every := run[1].Day - run[0].Day; math.Abs(every-1) > 1e-6 {
		rhythm = fmt.Sprintf("every %.4g days", every)
	}
	return fmt.Sprintf("%s to %s, %s", first, last, rhythm)
}

func describeMoment(m study.Moment) string {
	if m.Date == "" {
		return fmt.Sprintf("day %.6g", m.Day)
	}
	return fmt.Sprintf("%s (day %.6g)", m.Date, m.Day)
}

func countDoses(n int) string { return fmt.Sprint(n, cmp.Or(map[int]string{1: " dose"}[n], " doses")) }

func withUnit(amount float64, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%.6g %s", amount, printable(unit)))
}

func figure(x *float64) string {
	if x == nil {
		return "-"
	}
	return fmt.Sprintf("%.5g", *x)
}
