package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/logbook"
)

func (s *Study) logbookReader() logbook.Reader {
	return logbook.Reader{
		Names: s.SensorNames, Find: s.sensorFinder(), Limit: s.Gauge.statedLimit, Start: s.Start, DayLength: s.Gauge.DayLength, InOrder: s.Gauge.Count != nil,
	}
}

// ReadingsIn reads one day's readings from a table. Its error does not name the file.
func (s *Study) ReadingsIn(day float64, file *formats.File) (Scan, error) {
	t, err := file.Table()
	if err != nil {
		return Scan{}, err
	}
	book, err := s.logbookReader().Day(t, day)
	if err != nil {
		return Scan{}, err
	}
	return s.ScanOf(file, book)
}

// ScanOf returns the one scan that a file holds.
func (s *Study) ScanOf(file *formats.File, book logbook.Book) (Scan, error) {
	lines := map[int]int{}
	for _, e := range book.Entries {
		if first, repeated := lines[e.Sensor]; repeated {
			return Scan{}, fmt.Errorf("line %d: %s is read twice, first on line %d; a table of several scans goes under [observation] as readings", e.Line, s.sensorName(e.Sensor), first)
		}
		lines[e.Sensor] = e.Line
	}
	scans, err := s.scansOf(file, book)
	if err != nil || scans == nil {
		return Scan{}, cmp.Or(err, errors.New("it must have at least one reading"))
	}
	return scans[0], nil
}

// scansOf makes a scan of each day's readings. A sensor's second reading of a day goes into a second scan, and so on.
func (s *Study) scansOf(file *formats.File, book logbook.Book) (scans []Scan, err error) {
	if file.Warn(book.Warnings...); book.Count > 0 && s.Gauge.Count != nil {
		s.Gauge.Count(file.Path, book.Count)
	}
	for _, e := range book.Entries {
		if err := s.Gauge.take(e); err != nil {
			return nil, fmt.Errorf("%s: %w", e.Place(), err)
		}
	}
	entries := slices.Clone(book.Entries)
	slices.SortStableFunc(entries, func(a, b logbook.Entry) int { return cmp.Compare(a.Day, b.Day) })
	var first int        // of the day's scans
	var read map[int]int // how often each sensor was, on that day
	for _, e := range entries {
		if scans == nil || e.Day != scans[first].Day && !SameDay(e.Day, scans[first].Day) {
			first, read = len(scans), map[int]int{}
		}
		if first+read[e.Sensor] == len(scans) {
			scans = append(scans, Scan{Day: e.Day, File: file.Path})
		}
		scans[first+read[e.Sensor]].insert(e.Sensor, e.Value/cmp.Or(s.Gauge.FullScale, 1), e.Below)
		read[e.Sensor]++
	}
	return scans, nil
}

func (s *Scan) insert(sensor int, value float64, below bool) {
	at, _ := slices.BinarySearch(s.Sensors, sensor)
	s.Sensors, s.Values, s.Below = slices.Insert(s.Sensors, at, sensor), slices.Insert(s.Values, at, value), slices.Insert(s.Below, at, below)
}
