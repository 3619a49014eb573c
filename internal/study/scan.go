package study

import (
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
)

// Scan is what was measured on one day.
type Scan struct {
	Day     float64
	File    string    // from the working directory; the ADC map, if it came from one
	Values  []float64 // for each node, or for each of Sensors
	Sensors []int     // positions in Study.Sensors, ascending; nil for a field
	Image   *Image    // nil unless the scan was one
	Below   []bool    // for each of Sensors, whether its value is a limit that the reading lay below; or nil

	// Outlines has the share of each node that lies in each outline, by its name. With
	// an outline named [ROI], Values are a density inside it. With others alone, they
	// only serve to picture the scan.
	Outlines map[string][]float64
	Hidden   []float64 // the share of each node that is not measured, as in a cavity; or nil
	Cavity   []float64 // the part of that which is a cavity; or nil
}

// ROI names the outline within which an ADC map gives a density.
const ROI = "roi"

// HasDensity reports whether the scan's values were measured.
func (s Scan) HasDensity() bool { return s.Outlines == nil || s.Outlines[ROI] != nil }

// IsBelow reports whether value number i is a limit of detection.
func (s Scan) IsBelow(i int) bool { return s.Below != nil && s.Below[i] }

// ReadScan reads the scan of a day that has no visit.
func (s *Study) ReadScan(day float64, path string) (scan Scan, err error) {
	if err := s.Tables.CheckDay(day); err != nil {
		return scan, fault.Input(err)
	}
	if i := slices.IndexFunc(s.Visits, func(visit Scan) bool { return SameDay(visit.Day, day) }); i >= 0 && CountOn(day, s.Visits) >= s.Repeats {
		return scan, fault.Inputf("%s has a scan already: %s, under [[visits]] in %s", s.DayName(day), s.Visits[i].File, s.Path)
	}
	err = s.read(path, func(file *formats.File) error {
		scan, err = s.Tables.ScanIn(day, file)
		return err
	})
	return scan, err
}

// CountOn returns how many of the scans are on a day.
func CountOn(day float64, scans []Scan) int {
	return len(slices.DeleteFunc(slices.Clone(scans), func(scan Scan) bool { return !SameDay(scan.Day, day) }))
}
