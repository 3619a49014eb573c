package tables

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/internal/study"
)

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
}

// ScanIn reads a scan of a simulator: a value for each output, where NaN is
// one that was not read, or a table of names and values.
func (s *Study) ScanIn(day float64, file *formats.File) (study.Scan, error) {
	m, scan := s.Simulator, study.Scan{Day: day, File: file.Path}
	readings, err := s.namedOutputs(file)
	if readings == nil && err == nil {
		var values []float64
		values, err = readVector(file)
		m.countOutputs(file.Path, len(values))
		readings = maps.Collect(slices.All(values))
		maps.DeleteFunc(readings, func(_ int, value float64) bool { return math.IsNaN(value) })
	}
	if err != nil {
		return scan, file.Blame(err)
	}
	scan.Sensors = slices.Sorted(maps.Keys(readings))
	scan.Values = each.Map(scan.Sensors, func(output int) float64 { return readings[output] })
	if len(scan.Values) == 0 || slices.ContainsFunc(scan.Values, func(x float64) bool { return math.Abs(x) > study.MaxMagnitude }) {
		return scan, file.Blame(errors.New("it must have at least one reading, and no infinite one"))
	}
	for i, value := range scan.Values {
		if err := m.Noise.checkReading(value); err != nil {
			return scan, file.Blame(fmt.Errorf("output %d: %w", scan.Sensors[i]+1, err))
		}
	}
	m.outputUses = append(m.outputUses, func(outputs int) error {
		if last := slices.Max(scan.Sensors); last >= outputs {
			return fmt.Errorf("%s has a reading of output %d, but the simulator has %d outputs a day", scan.File, last+1, outputs)
		} else if len(scan.Sensors) < outputs && !m.HasSensors {
			return fmt.Errorf("%s has readings of %d of the simulator's %d outputs a day; to leave some out, add [sensors] with a count to the study",
				scan.File, len(scan.Sensors), outputs)
		}
		return nil
	})
	return scan, nil
}

// namedOutputs reads a table that names its outputs, down a column or along its
// header. It returns nil for any other file.
func (s *Study) namedOutputs(file *formats.File) (map[int]float64, error) {
	if file.IsArray() {
		return nil, nil
	}
	t, err := file.Table()
	if err != nil {
		return nil, err
	}
	isName := func(cell string) bool { return slices.Contains(s.SensorNames, cell) }
	switch oneRow := len(t.Rows) == 1; {
	case oneRow && t.Header != nil && slices.ContainsFunc(t.Preamble[len(t.Preamble)-1].Cells, isName):
		file.Warn(t.Warnings...)
		return s.outputsUnder(t.Preamble[len(t.Preamble)-1], t.Rows[0])
	case t.Width() == 1, oneRow && t.Column(study.NameHeadings...) < 0 && table.IsNumber(t.Rows[0].Cells[0]):
		return nil, nil
	}
	return s.ParseReadings(file)
}

func (s *Study) outputsUnder(header, row table.Row) (map[int]float64, error) {
	readings := map[int]float64{}
	for column, heading := range header.Cells[:min(len(header.Cells), len(row.Cells))] {
		output, err := s.FindSensor(heading)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", header.Line, err)
		}
		if slices.Index(header.Cells, heading) < column {
			return nil, fmt.Errorf("line %d: %.60q heads two columns", header.Line, heading)
		}
		if value, err := row.Number(column); err != nil {
			return nil, err
		} else if !math.IsNaN(value) {
			readings[output] = value
		}
	}
	return readings, nil
}

// ParameterIn reads a value for each unknown, or else a field. A noise that is estimated is at its guess.
func (s *Study) ParameterIn(file *formats.File) ([]float64, error) {
	p, noise := &s.Simulator.Prior, make([]float64, s.Simulator.Noise.Unknowns())
	if s.Domain != nil {
		field, err := file.Field(s.Domain, formats.Fit)
		return append(field, noise...), err
	}
	values, err := readVector(file)
	if err == nil && (len(values) != len(p.Mean) || slices.ContainsFunc(values, func(x float64) bool { return !raw.Finite(x) })) {
		err = fmt.Errorf("it must have %d finite values, as %s has", len(p.Mean), p.Key)
	} else if err == nil {
		err = p.checkWithin(values)
	}
	return append(values, noise...), file.Blame(err)
}

// readArray reads an array, or a table of numbers. Its shape leaves out lengths of 1.
func readArray(file *formats.File) (array *raw.Array, err error) {
	if file.IsArray() {
		array, err = file.Array()
	} else {
		array, err = tableArray(file)
	}
	if err != nil {
		return nil, err
	}
	return &raw.Array{Shape: slices.DeleteFunc(slices.Clone(array.Shape), func(length int) bool { return length == 1 }), Values: array.Values}, nil
}

func tableArray(file *formats.File) (*raw.Array, error) {
	if file.Part != "" {
		return nil, fmt.Errorf("its table is read whole, so #%s has no meaning", file.Part)
	}
	t, err := file.Table()
	if err != nil {
		return nil, err
	}
	file.Warn(t.Warnings...)
	array := &raw.Array{Shape: []int{len(t.Rows), t.Width()}}
	for _, row := range t.Rows {
		for column := range row.Cells {
			value, err := row.Number(column)
			if err != nil {
				return nil, err
			}
			array.Values = append(array.Values, value)
		}
	}
	return array, nil
}

func readVector(file *formats.File) ([]float64, error) {
	array, err := readArray(file)
	if err != nil {
		return nil, err
	}
	if len(array.Shape) > 1 {
		return nil, fmt.Errorf("its shape is %v, but it must be one row or one column", array.Shape)
	}
	return array.Values, nil
}

func readSquare(file *formats.File, rows int) ([]float64, error) {
	array, err := readArray(file)
	if err != nil {
		return nil, err
	}
	if len(array.Values) != rows*rows || rows > 1 && !slices.Equal(array.Shape, []int{rows, rows}) {
		return nil, fmt.Errorf("its shape is %v, but prior.mean has %d values, so it must be [%[2]d %[2]d]", array.Shape, rows)
	}
	return array.Values, nil
}
