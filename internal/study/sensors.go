package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/numerics/mesh"
)

// Sensor reads the state at one position, with independent noise.
type Sensor struct {
	Position      []float64
	NoiseVariance float64
}

// sensorColumns holds positions in a table, or -1.
type sensorColumns struct {
	axes        formats.Axes
	name, noise int
}

func isNoise(heading string) bool {
	at, _ := table.NewNames("noise_variance").Find(heading)
	return at == 0 || table.Normalize(heading) == "noise_variance"
}

func findSensorColumns(t *table.Table, dim int) (sensorColumns, error) {
	if dim == 0 { // with no mesh, the table says how many axes there are
		axes := formats.FindAxes(t, 2)
		if dim = len(axes.Found()); dim == 0 {
			return sensorColumns{}, fmt.Errorf("its header %q has no column x", t.Header)
		}
	}
	if t.Header == nil {
		if t.Width() != dim {
			return sensorColumns{}, fmt.Errorf("its %d columns are ambiguous for a %dD mesh without a header; "+
				"add one from name, x, y, z and noise_variance", t.Width(), dim)
		}
		return sensorColumns{formats.FindAxes(t, dim), -1, -1}, nil
	}
	c := sensorColumns{formats.FindAxes(t, dim), t.Column("name", "sensor", "id", "label"), slices.IndexFunc(t.Headings, isNoise)}
	if axis := slices.Index(c.axes.Columns[:dim], -1); axis >= 0 {
		return c, fmt.Errorf("its header %q has no column %c, which a %dD mesh needs", t.Header, "xyz"[axis], dim)
	}
	for column, heading := range t.Header {
		if heading != "" && column != c.name && column != c.noise && !slices.Contains(c.axes.Found(), column) {
			t.Warnings = append(t.Warnings, fmt.Sprintf("column %q is ignored; the known ones are name, x, y, z and noise_variance", heading))
		}
	}
	return c, nil
}

// ReadSensors places the sensors of a file, on the mesh if there is one.
func (s *Study) ReadSensors(file *formats.File, defaultNoise float64) error {
	t, err := file.Points()
	if err != nil {
		return err
	}
	if len(t.Rows) > MaxSensors {
		return fmt.Errorf("%d sensors are more than the limit of %d", len(t.Rows), MaxSensors)
	}
	dim, contains := 0, func([]float64) bool { return true }
	if s.Domain != nil {
		locator := mesh.NewLocator(s.Domain.Mesh)
		dim, contains = s.Domain.Mesh.Dim, func(point []float64) bool { _, _, inside := locator.Locate(point); return inside }
	}
	columns, err := findSensorColumns(t, dim)
	if err != nil {
		return err
	}
	file.Warn(t.Warnings...)
	file.Warn(columns.axes.Warnings(s.Domain)...)
	lines := map[string]int{}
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
		if !contains(sensor.Position) {
			lower, upper := s.Domain.Mesh.Bounds()
			return fmt.Errorf("line %d: sensor %q at %g is outside the mesh, which lies within %.6g to %.6g",
				row.Line, name, sensor.Position, lower, upper)
		}
		s.Sensors, s.SensorNames = append(s.Sensors, sensor), append(s.SensorNames, name)
	}
	return nil
}

func (s *Study) parseSensor(row table.Row, columns sensorColumns, defaultNoise float64) (sensor Sensor, err error) {
	if sensor.Position, err = columns.axes.Position(row, s.Domain); err != nil {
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
