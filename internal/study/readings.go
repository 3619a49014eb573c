package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/table"
)

// ParseReadings reads one day's readings from a CSV file of sensor and value, by
// position in Sensors. A sensor goes by its name, or else by its row in the sensor
// file, counted from 1.
func (s *Study) ParseReadings(file *formats.File) (map[int]float64, error) {
	t, err := file.Table()
	if err != nil {
		return nil, err
	}
	file.Warn(t.Warnings...)
	name, value := t.Column(NameHeadings...), t.Column("value", "reading")
	if t.Width() == 2 && (name < 0 || value < 0) {
		if name, value = 0, 1; t.Column(NameHeadings...) == 1 || t.Column("value", "reading") == 0 {
			name, value = 1, 0
		}
	}
	if name < 0 || value < 0 {
		return nil, fmt.Errorf("readings need the two columns sensor and value, but it has %d columns and the header %q", t.Width(), t.Header)
	}
	for _, row := range t.Preamble {
		if name < len(row.Cells) && slices.Contains(s.SensorNames, row.Cells[name]) {
			return nil, fmt.Errorf("line %d: %.60q names a sensor but has no number as its reading", row.Line, row.Cells)
		}
	}
	readings := map[int]float64{}
	for _, row := range t.Rows {
		sensor, err := s.FindSensor(row.Cells[name])
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if _, repeated := readings[sensor]; repeated {
			return nil, fmt.Errorf("line %d: sensor %q is read twice", row.Line, row.Cells[name])
		}
		if readings[sensor], err = row.Finite(value); err != nil {
			return nil, fmt.Errorf("%w; leave out a sensor that was not read", err)
		}
	}
	return readings, nil
}

// FindSensor returns the position of a sensor or an output.
func (s *Study) FindSensor(name string) (int, error) {
	if s.SensorNames == nil {
		return numberedOutput(name)
	}
	if i := slices.Index(s.SensorNames, name); i >= 0 {
		return i, nil
	}
	// Where sensors are named by other numbers, a row number would be a guess.
	number, err := strconv.ParseFloat(name, 64)
	if err == nil && number == math.Trunc(number) && number >= 1 && number <= float64(len(s.SensorNames)) {
		i := int(number) - 1
		if s.SensorNames[i] == strconv.Itoa(i+1) || !table.IsNumber(s.SensorNames[i]) {
			return i, nil
		}
	}
	return 0, fmt.Errorf("there is no sensor %.60q; the nearest name is %q", name, Nearest(name, s.SensorNames))
}

// numberedOutput finds one that has no name.
func numberedOutput(name string) (int, error) {
	number, err := strconv.Atoi(name)
	if err != nil || number < 1 {
		return 0, fmt.Errorf("there is no output %.60q; outputs are numbered from 1, unless [observation] gives their names", name)
	}
	return number - 1, nil
}
