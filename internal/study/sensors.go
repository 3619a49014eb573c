package study

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

var nameHeadings = []string{"name", "sensor", "id", "label"}

func (l loader) loadObservation() {
	s := l.study
	l.positive("observation.noise_variance", l.Observation.NoiseVariance)
	l.require("observation", "noise_variance")
	s.Problem.NoiseVariance = l.Observation.NoiseVariance
	if !l.has("sensors") {
		return
	}
	l.require("sensors", "file")
	l.positive("sensors.noise_variance", l.Sensors.NoiseVariance)
	file := l.open("sensors.file", l.Sensors.File)
	if l.err != nil || !l.keep(file.Blame(s.readSensors(file, l.Sensors.NoiseVariance))) {
		return
	}
	if s.SensorCount = len(s.Sensors); l.has("sensors.count") {
		within(l.document, "sensors.count", l.Sensors.Count, 1, len(s.Sensors))
		s.SensorCount = l.Sensors.Count
	}
}

// sensorColumns holds positions in a table, or -1.
type sensorColumns struct {
	axes        []int
	name, noise int
}

func findSensorColumns(t *table.Table, dim int) (sensorColumns, error) {
	if t.Header == nil {
		if t.Width() != dim {
			return sensorColumns{}, fmt.Errorf("its %d columns are ambiguous for a %dD mesh without a header; "+
				"add one from name, x, y, z and noise_variance", t.Width(), dim)
		}
		return sensorColumns{[]int{0, 1, 2}[:dim], -1, -1}, nil
	}
	c := sensorColumns{name: t.Column(nameHeadings...), noise: t.Column("noise_variance")}
	for axis, heading := range []string{"x", "y", "z"} {
		if column := t.Column(heading); column >= 0 {
			c.axes = append(c.axes, column)
		} else if axis < dim {
			return c, fmt.Errorf("its header %q has no column %s, which a %dD mesh needs", t.Header, heading, dim)
		}
	}
	for column, heading := range t.Header {
		if heading != "" && column != c.name && column != c.noise && !slices.Contains(c.axes, column) {
			t.Warnings = append(t.Warnings, fmt.Sprintf("column %q is ignored; the known ones are name, x, y, z and noise_variance", heading))
		}
	}
	return c, nil
}

func (s *Study) readSensors(file *formats.File, defaultNoise float64) error {
	t, err := table.Parse(file.Data)
	if err != nil {
		return err
	}
	if len(t.Rows) > maxSensors {
		return fmt.Errorf("%d sensors are more than the limit of %d", len(t.Rows), maxSensors)
	}
	columns, err := findSensorColumns(t, s.Problem.Mesh.Dim)
	if err != nil {
		return err
	}
	file.Warn(t.Warnings...)
	locator, lines := mesh.NewLocator(s.Problem.Mesh), map[string]int{}
	for i, row := range t.Rows {
		name := strconv.Itoa(i + 1)
		if columns.name >= 0 && row.Cells[columns.name] != "" {
			name = row.Cells[columns.name]
		}
		if earlier := lines[name]; earlier != 0 {
			return fmt.Errorf("line %d: the name %q is taken by the sensor on line %d", row.Line, name, earlier)
		}
		lines[name] = row.Line
		sensor, err := s.parseSensor(row, columns, defaultNoise)
		if err != nil {
			return err
		}
		if _, _, inside := locator.Locate(sensor.Position); !inside {
			lower, upper := s.Problem.Mesh.Bounds()
			return fmt.Errorf("line %d: sensor %q at %g is outside the mesh, which lies within %.6g to %.6g",
				row.Line, name, sensor.Position, lower, upper)
		}
		s.Sensors, s.SensorNames = append(s.Sensors, sensor), append(s.SensorNames, name)
	}
	return nil
}

func (s *Study) parseSensor(row table.Row, columns sensorColumns, defaultNoise float64) (sensor fem.Sensor, err error) {
	if sensor.Position, err = formats.Position(row, columns.axes, s.domain); err != nil {
		return sensor, err
	}
	if columns.noise < 0 || row.Cells[columns.noise] == "" {
		if sensor.NoiseVariance = defaultNoise; defaultNoise == 0 {
			err = fmt.Errorf("line %d: the sensor has no noise_variance, and [sensors] gives no default", row.Line)
		}
		return sensor, err
	}
	if sensor.NoiseVariance, err = row.Finite(columns.noise); err == nil && sensor.NoiseVariance <= 0 {
		err = fmt.Errorf("line %d: noise_variance is %g, but must be above 0", row.Line, sensor.NoiseVariance)
	}
	return sensor, err
}

// ReadReadings reads one day's readings from a CSV file of sensor and value. It
// returns positions in Sensors, ascending, and their values. A sensor goes by its
// name, or else by its row in the sensor file, counted from 1.
func (s *Study) ReadReadings(path string) (sensors []int, values []float64, err error) {
	if s.Sensors == nil {
		return nil, nil, fault.Inputf("%s: readings need a [sensors] table in %s", path, s.Path)
	}
	var readings map[int]float64
	if err := s.read(path, func(file *formats.File) error {
		readings, err = s.parseReadings(file)
		return file.Blame(err)
	}); err != nil {
		return nil, nil, err
	}
	sensors = slices.Sorted(maps.Keys(readings))
	for _, sensor := range sensors {
		values = append(values, readings[sensor])
	}
	return sensors, values, nil
}

func (s *Study) parseReadings(file *formats.File) (map[int]float64, error) {
	t, err := table.Parse(file.Data)
	if err != nil {
		return nil, err
	}
	file.Warn(t.Warnings...)
	name, value := t.Column(nameHeadings...), t.Column("value", "reading")
	if t.Width() == 2 && (name < 0 || value < 0) {
		if name, value = 0, 1; t.Column(nameHeadings...) == 1 || t.Column("value", "reading") == 0 {
			name, value = 1, 0
		}
	}
	if name < 0 || value < 0 {
		return nil, fmt.Errorf("readings need the two columns sensor and value, but it has %d columns and the header %q", t.Width(), t.Header)
	}
	readings := map[int]float64{}
	for _, row := range t.Rows {
		sensor, err := s.findSensor(row.Cells[name])
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if _, repeated := readings[sensor]; repeated {
			return nil, fmt.Errorf("line %d: sensor %q is read twice", row.Line, s.SensorNames[sensor])
		}
		if readings[sensor], err = row.Finite(value); err != nil {
			return nil, fmt.Errorf("%w; leave out a sensor that was not read", err)
		}
	}
	return readings, nil
}

func (s *Study) findSensor(name string) (int, error) {
	if i := slices.Index(s.SensorNames, name); i >= 0 {
		return i, nil
	}
	// Where sensors are named by other numbers, a row number would be a guess.
	number, err := strconv.ParseFloat(name, 64)
	if err == nil && number == math.Trunc(number) && number >= 1 && number <= float64(len(s.Sensors)) {
		i := int(number) - 1
		if s.SensorNames[i] == strconv.Itoa(i+1) || !table.IsNumber(s.SensorNames[i]) {
			return i, nil
		}
	}
	return 0, fmt.Errorf("there is no sensor %.60q; the nearest name is %q", name, nearest(name, s.SensorNames))
}
