package command

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/design"
)

// schedule holds a subject's scans, and the days on which the model is needed.
type schedule struct {
	fitted, heldOut []study.Scan // by ascending day
	scanFiles       []string     // as the flags gave them
	until           *float64

	// The model's days are those of the candidates, all scans and the goal, whatever
	// the command, so that one surrogate and one journal serve them all.
	days     []float64
	calendar design.Calendar
}

// ReadScans takes the study's visits, and reads arguments of the form DAY=FILE,
// in any order. Scans after the day until, unless that is "", are held out.
func (r *Request) ReadScans(arguments []string, until string) error {
	scans := slices.Clone(r.Study.Visits)
	first, last := math.Inf(1), math.Inf(1)
	if until != "" {
		var err error
		if first, last, err = r.Study.ParseSpan(until); err != nil {
			return fault.Inputf("--until %s: %w", until, err)
		} else if !(last >= 0) {
			return fault.Inputf("--until %s: that is before day 0", until)
		}
	}
	for _, argument := range arguments {
		scan, err := readScan(r.Study, argument, scans[len(r.Study.Visits):])
		if err != nil {
			return fault.Inputf("--scan %s: %w", argument, err)
		}
		scans = append(scans, scan)
	}
	slices.SortStableFunc(scans, func(a, b study.Scan) int { return cmp.Compare(a.Day, b.Day) })
	for _, scan := range scans {
		if scan.Day < last || study.SameDay(scan.Day, last) {
			r.fitted, first = append(r.fitted, scan), max(first, scan.Day)
			continue
		}
		if r.heldOut = append(r.heldOut, scan); !strings.Contains(until, ":") && r.Study.SameDate(scan.Day, last) {
			r.Study.Warnings.Addf("--until %s leaves out the scan of %s, later on that date; to fit it, give the date", until, r.Study.DayName(scan.Day))
		}
	}
	if until != "" {
		r.until = new(max(first, 0))
	}
	r.scanFiles = arguments
	return nil
}

func readScan(s *study.Study, argument string, earlier []study.Scan) (study.Scan, error) {
	dayText, path, _ := strings.Cut(argument, "=")
	if path == "" {
		return study.Scan{}, errors.New("expected DAY=FILE, such as 2=scan.npy")
	}
	day, err := s.ParseDay(strings.TrimSpace(dayText))
	if err != nil {
		return study.Scan{}, err
	}
	if study.CountOn(day, earlier) > 0 && study.CountOn(day, slices.Concat(s.Visits, earlier)) >= s.Repeats {
		return study.Scan{}, fmt.Errorf("day %v has a scan already; repeats under [design] allows more on one day", day)
	}
	return s.ReadScan(day, path)
}

// NeedScans refuses a request that has no scan to fit.
func (r *Request) NeedScans() error {
	switch {
	case len(r.fitted) > 0:
		return nil
	case len(r.heldOut) > 0:
		return fault.Inputf("--until leaves no scan to fit: the first after day 0 is on day %v", r.heldOut[0].Day)
	default:
		return fault.Inputf("%s has no [[visits]] after day 0, so %s needs --scan DAY=FILE", r.Study.Path, r.Command)
	}
}

func (s *schedule) settleDays(from *study.Study) {
	s.days = slices.Clone(from.Candidates)
	others := each.Map(slices.Concat(from.Visits, s.fitted, s.heldOut), func(scan study.Scan) float64 { return scan.Day })
	if from.Goal != nil {
		others = append(others, from.Goal.Day)
	}
	for _, day := range others {
		if s.position(day) < 0 {
			s.days = append(s.days, day)
		}
	}
	slices.Sort(s.days)
	s.calendar = design.Calendar{Times: s.days, Candidates: each.Map(from.Candidates, s.position), LeastGap: from.LeastGap, Repeats: from.Repeats}
}

// position returns that of a day among the model's, or −1.
func (s *schedule) position(day float64) int {
	return slices.IndexFunc(s.days, func(known float64) bool { return study.SameDay(known, day) })
}

// daysAt undoes position. It never returns nil, which JSON would show as null.
func (s *schedule) daysAt(positions []int) []float64 {
	return append([]float64{}, each.At(s.days, positions)...)
}

func (s *schedule) lastFitted() study.Scan { return s.fitted[len(s.fitted)-1] }
