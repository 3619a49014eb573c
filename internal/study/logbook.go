package study

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

const (
	readingsKey = "observation.readings"
	// LimitKey gives the limits of detection.
	LimitKey = "observation.detection_limit"
)

// LoadLimits reads those of detection, once the study has its Gauge, and returns how many there are.
func (l *Loader) LoadLimits() int {
	if !l.Has(LimitKey) {
		return 0
	}
	limits := l.Common.Observation.DetectionLimit.Numbers()
	if len(limits) == 0 {
		l.Failf(LimitKey, "must be a number, or a list with one for each sensor")
	}
	for _, limit := range limits {
		if !(math.Abs(limit) <= MaxMagnitude) && !math.IsInf(limit, -1) {
			l.Failf(LimitKey, "has %g, but a limit must be finite, or -inf for a sensor that has none", limit)
		} else if err := l.Study.Gauge.Check(logbook.Entry{Value: limit, Below: true}); err != nil && !math.IsInf(limit, -1) {
			l.FailAt(l.Line(LimitKey), fmt.Errorf("%s: %w", LimitKey, err))
		}
		if math.IsInf(limit, -1) {
			limit = math.NaN()
		}
		l.Study.Gauge.stated = append(l.Study.Gauge.stated, limit)
	}
	return len(limits)
}

// LoadLogbook adds the scans in the table of all readings to the visits. accept may refuse each.
func (l *Loader) LoadLogbook(accept func(Scan) error) {
	if !l.Has(readingsKey) {
		return
	}
	s, file := l.Study, l.Open(readingsKey, l.Common.Observation.Readings)
	if file == nil {
		return
	}
	scans, err := s.logbookIn(file)
	for i := 0; i < len(scans) && err == nil; i++ {
		if err = accept(scans[i]); err != nil {
			err = fmt.Errorf("%s: %w", s.DayName(scans[i].Day), err)
		} else if twin := slices.IndexFunc(s.Visits, func(v Scan) bool { return SameDay(v.Day, scans[i].Day) }); twin >= 0 {
			err = fmt.Errorf("%s has a scan under [[visits]] too, %s; keep a day's readings in one place", s.DayName(scans[i].Day), s.Visits[twin].File)
		} else if i >= s.Repeats && SameDay(scans[i].Day, scans[i-s.Repeats].Day) {
			file.Warn("it reads a sensor more often on one day than repeats under [design] allows a plan to; each counts as a scan, with noise of its own")
		}
	}
	l.FailAt(l.Line(readingsKey), file.Blame(err))
	s.Visits = append(s.Visits, scans...)
	slices.SortStableFunc(s.Visits, func(a, b Scan) int { return cmp.Compare(a.Day, b.Day) })
	if s.Scans > s.room()+len(s.Visits) {
		l.Failf("design.scans", "is %d, more than the %d scans so far and the %s", s.Scans, len(s.Visits), s.roomInWords())
	}
}

// logbookIn takes a header alone as a table that has no readings yet.
func (s *Study) logbookIn(file *formats.File) ([]Scan, error) {
	t, err := file.Table()
	if data, _ := text.Clean(file.Data); err != nil && !bytes.ContainsAny(bytes.Trim(data, " \t\r\n,;"), "\r\n\x00") {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	book, err := s.logbookReader().All(t)
	if err != nil {
		return nil, err
	}
	if err := s.Tables.CheckDay(0); err != nil {
		before := len(book.Entries)
		if book.Entries = slices.DeleteFunc(book.Entries, func(e logbook.Entry) bool { return e.Day == 0 }); len(book.Entries) < before {
			file.Warn("its readings of day 0 are not used: " + err.Error())
		}
	}
	for _, e := range book.Entries {
		if err := s.Tables.CheckDay(e.Day); err != nil {
			return nil, fmt.Errorf("line %d: %w", e.Line, err)
		}
	}
	scans, err := s.scansOf(file, book)
	return scans, cmp.Or(err, raw.CheckCount("scans", len(scans), raw.MaxVisits))
}
