package study

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/sboed/sboed/internal/formats/table"
)

func (s *Study) sensorName(sensor int) string {
	if sensor < len(s.SensorNames) {
		return fmt.Sprintf("sensor %.60q", s.SensorNames[sensor])
	}
	return fmt.Sprintf("output %d", sensor+1)
}

// FindSensor returns the position of a sensor or an output. It goes by its name, or else by its
// row in the sensor file, counted from 1.
func (s *Study) FindSensor(name string) (int, error) {
	sensor, _, err := s.sensorFinder()(name)
	return sensor, err
}

// sensorFinder returns FindSensor for many names, with any unit that follows one.
func (s *Study) sensorFinder() func(string) (int, string, error) {
	names := table.NewNames(s.SensorNames...)
	return func(name string) (int, string, error) {
		if sensor, unit := names.Find(name); sensor >= 0 {
			return sensor, unit, nil
		}
		number, err := strconv.ParseFloat(name, 64)
		isPosition := err == nil && number == math.Trunc(number) && number >= 1 && number <= float64(cmp.Or(len(s.SensorNames), math.MaxInt32))
		switch {
		// Where sensors are named by other numbers, a row number would be a guess.
		case isPosition && (s.SensorNames == nil || s.SensorNames[int(number)-1] == strconv.Itoa(int(number)) || !table.IsNumber(s.SensorNames[int(number)-1])):
			return int(number) - 1, "", nil
		case s.SensorNames == nil:
			return 0, "", fmt.Errorf("there is no output %.60q; outputs are numbered from 1, unless [observation] gives their names", name)
		}
		return 0, "", unknownSensor{name, s.SensorNames}
	}
}

// unknownSensor seeks the nearest name only once it is shown.
type unknownSensor struct {
	name  string
	known []string
}

func (u unknownSensor) Error() string {
	return fmt.Sprintf("there is no sensor %.60q; the nearest name is %q", u.name, Nearest(u.name, u.known))
}
