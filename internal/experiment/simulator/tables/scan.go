package tables

import (
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
)

// loadGauge comes before any reading.
func (l loader) loadGauge() {
	m, gauge := l.study.Simulator, &l.study.Gauge
	gauge.Check = m.Noise.checkReading
	gauge.Count = func(path string, sensors int) {
		m.outputUses = append(m.outputUses, func(outputs int) error {
			if sensors != outputs {
				return fmt.Errorf("%s has %d values, but the simulator has %d outputs a day, and no heading in it names one", path, sensors, outputs)
			}
			return nil
		})
	}
	if limits := l.LoadLimits(); limits > 1 {
		m.countOutputs(l.placeOf(study.LimitKey), limits)
	}
}

func (l loader) loadSimulatorVisits() {
	for _, v := range l.Visits {
		l.Require(v.Table, "file")
		l.FailAt(l.Line(v.Table), l.study.CheckDay(v.Day))
		file := l.Open(v.Table+".file", v.File)
		if l.Err != nil {
			return
		}
		scan, err := l.study.ScanIn(v.Day, file)
		l.FailAt(l.Line(v.Table), err)
		l.study.Visits = append(l.study.Visits, scan)
	}
	l.LoadLogbook(func(scan study.Scan) error { l.study.Simulator.expect(scan); return nil })
}

// ScanIn reads a scan of a simulator: a table, or an array in which NaN is an output that was not read.
func (s *Study) ScanIn(day float64, file *formats.File) (scan study.Scan, err error) {
	if file.IsArray() {
		scan, err = s.arrayScan(day, file)
	} else if err = checkWhole(file); err == nil {
		scan, err = s.ReadingsIn(day, file)
	}
	if err != nil {
		return scan, file.Blame(err)
	}
	s.Simulator.expect(scan)
	return scan, nil
}

func (s *Study) arrayScan(day float64, file *formats.File) (study.Scan, error) {
	values, err := arrayVector(file)
	if err != nil {
		return study.Scan{}, err
	}
	book := logbook.Book{Count: len(values)}
	for output, value := range values {
		if !math.IsNaN(value) {
			book.Entries = append(book.Entries, logbook.Entry{Column: output + 1, Day: day, Sensor: output, Value: value})
		}
	}
	return s.ScanOf(file, book)
}

// expect notes that the server must have the outputs that a scan reads.
func (m *Simulator) expect(scan study.Scan) {
	m.outputUses = append(m.outputUses, func(outputs int) error {
		if last := slices.Max(scan.Sensors); last >= outputs {
			return fmt.Errorf("%s has a reading of output %d, but the simulator has %d outputs a day", scan.File, last+1, outputs)
		}
		return nil
	})
}

// ParameterIn reads a value for each unknown, or else a field. A noise that is estimated is at its guess.
func (s *Study) ParameterIn(file *formats.File) ([]float64, error) {
	p, noise := &s.Simulator.Prior, make([]float64, s.Simulator.Noise.Unknowns())
	if s.Domain != nil {
		field, err := file.Field(s.Domain, formats.Fit)
		return append(field, noise...), err
	}
	values, err := labels{p.Names, "prior.names"}.vector(file, "parameter")
	if err == nil && (len(values) != len(p.Mean) || slices.ContainsFunc(values, func(x float64) bool { return !raw.Finite(x) })) {
		err = fmt.Errorf("it must have %d finite values, as %s has", len(p.Mean), p.Key)
	} else if err == nil {
		err = p.checkWithin(values)
	}
	return append(values, noise...), file.Blame(err)
}
