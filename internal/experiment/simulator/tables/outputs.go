package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment/readings"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
)

// outputUse checks an input against the number of outputs of a day, which only
// the server knows.
type outputUse func(outputs int) error

// CheckOutputs refuses keys, and scans read so far, that do not suit a server with
// that many outputs a day. It returns the names of those.
func (m *Simulator) CheckOutputs(outputs int) ([]string, error) {
	for _, use := range m.outputUses {
		if err := use(outputs); err != nil {
			return nil, fault.Input(err)
		}
	}
	names := slices.Clone(m.OutputNames)
	for i := len(names); i < outputs; i++ {
		names = append(names, strconv.Itoa(i+1))
	}
	return names, nil
}

// countOutputs notes that what is named has count values, one for each output.
func (m *Simulator) countOutputs(what string, count int) {
	m.outputUses = append(m.outputUses, func(outputs int) error {
		if count != outputs {
			return fmt.Errorf("%s has %d values, but the simulator has %d outputs a day", what, count, outputs)
		}
		return nil
	})
}

func (l loader) placeOf(name string) string { return l.Place(l.Line(name)) + ": " + name }

func (l loader) nameOutputs() {
	m := l.study.Simulator
	if m.OutputNames = l.names("observation.names", l.keys.Observation.Names); m.OutputNames != nil {
		m.countOutputs(l.placeOf("observation.names"), len(m.OutputNames))
	}
}

// chooseOutputs reads [sensors], which lets a design choose among the outputs.
func (l loader) chooseOutputs() {
	s, m := l.study, l.study.Simulator
	if l.Has("sensors.file") {
		l.placeOutputs()
	}
	if s.SensorNames, m.HasSensors = m.OutputNames, l.Has("sensors"); !m.HasSensors {
		return
	}
	if m.OutputNames == nil {
		l.Require("sensors", "count")
	}
	study.Within(l.Document, "sensors.count", l.Common.Sensors.Count, 1, study.MaxSensors)
	s.SensorCount = cmp.Or(l.Common.Sensors.Count, len(m.OutputNames))
	count, place := s.SensorCount, l.Place(l.Line("sensors"))
	m.outputUses = append(m.outputUses, func(outputs int) error {
		if count > outputs || outputs > study.MaxSensors {
			return fmt.Errorf("%s: [sensors] chooses %d of the simulator's %d outputs a day, which must be from %[2]d to %[4]d", place, count, outputs, study.MaxSensors)
		}
		return nil
	})
}

// placeOutputs reads a file of sensors, which has a row for each output.
func (l loader) placeOutputs() {
	s, m := l.study, l.study.Simulator
	if m.OutputNames != nil || len(m.Noise.Variances) > 1 {
		l.Failf("sensors.file", "gives each output its name and noise, so [observation] cannot list them too")
	}
	file := l.Open("sensors.file", l.Common.Sensors.File)
	fallback := 0.0 // which makes the file give each
	if n := m.Noise; n.Variances != nil && n.Variances[0] > 0 {
		fallback = n.Variances[0]
	} else if n.Shares != nil || n.EstimateVariance || n.Distribution == readings.Poisson {
		fallback = math.NaN()
	}
	if l.Err != nil || !l.Keep(file.Blame(s.ReadSensors(file, fallback))) {
		return
	}
	m.OutputNames = s.SensorNames
	variances := each.Map(s.Sensors, func(sensor study.Sensor) float64 { return sensor.NoiseVariance })
	if missing := slices.IndexFunc(variances, math.IsNaN); missing < 0 {
		m.Noise.Variances = variances
	} else if slices.ContainsFunc(variances, raw.Finite) {
		l.Failf("sensors.file", "has a noise_variance for some sensors but not for %.60q, and [sensors] gives no default", s.SensorNames[missing])
	}
	m.countOutputs(file.Path+": each column", len(s.Sensors))
}

// loadReach notes that outputs without names must be as many as the start takes them to be.
func (l loader) loadReach() {
	if l.LoadReach(); l.Err != nil || !l.Has("sensors.start") {
		return
	}
	last, place := slices.Max(l.study.Reach.Start), l.placeOf("sensors.start")
	l.study.Simulator.outputUses = append(l.study.Simulator.outputUses, func(outputs int) error {
		if last >= outputs {
			return fmt.Errorf("%s has output %d, but the simulator has %d outputs a day", place, last+1, outputs)
		}
		return nil
	})
}
