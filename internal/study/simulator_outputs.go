package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/fault"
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

func (l loader) placeOf(name string) string { return l.place(l.lines[name]) + ": " + name }

// loadOutputs reads the names and the noise of a day's outputs.
func (l loader) loadOutputs() {
	const name = "observation.noise_variance"
	m, noise := l.study.Simulator, l.Observation.NoiseVariance
	l.forbid("observation", "applies only to a tumour", "full_scale")
	l.positive("sensors.noise_variance", l.Sensors.NoiseVariance)
	if m.OutputNames = l.names("observation.names", l.Observation.Names); m.OutputNames != nil {
		m.countOutputs(l.placeOf("observation.names"), len(m.OutputNames))
	}
	switch {
	case noise.isText() && noise.text == "estimate":
		l.failf(name, `is "estimate", which needs whole images of a tumour; give the variance of a reading`)
	case l.has("sensors.noise_variance"):
		m.NoiseVariances = []float64{l.Sensors.NoiseVariance}
	case l.has(name):
		if m.NoiseVariances = l.positives(name, noise); len(m.NoiseVariances) > 1 {
			m.countOutputs(l.placeOf(name), len(m.NoiseVariances))
		}
	case !l.has("sensors.file"):
		l.failAt(l.lines["observation"], errors.New("[observation] needs noise_variance"))
	}
}

// chooseOutputs reads [sensors], which lets a design choose among the outputs.
func (l loader) chooseOutputs() {
	s, m := l.study, l.study.Simulator
	if l.has("sensors.file") {
		l.placeOutputs()
	}
	if s.SensorNames, m.HasSensors = m.OutputNames, l.has("sensors"); !m.HasSensors {
		return
	}
	if m.OutputNames == nil {
		l.require("sensors", "count")
	}
	within(l.document, "sensors.count", l.Sensors.Count, 1, maxSensors)
	s.SensorCount = cmp.Or(l.Sensors.Count, len(m.OutputNames))
	count, place := s.SensorCount, l.place(l.lines["sensors"])
	m.outputUses = append(m.outputUses, func(outputs int) error {
		if count > outputs || outputs > maxSensors {
			return fmt.Errorf("%s: [sensors] chooses %d of the simulator's %d outputs a day, which must be from %[2]d to %[4]d", place, count, outputs, maxSensors)
		}
		return nil
	})
}

// placeOutputs reads a file of sensors, which has a row for each output.
func (l loader) placeOutputs() {
	s, m := l.study, l.study.Simulator
	if s.Problem.Mesh == nil {
		l.failf("sensors.file", "places the outputs on a [mesh], and the study has none; name them with names under [observation]")
	} else if m.OutputNames != nil || len(m.NoiseVariances) > 1 {
		l.failf("sensors.file", "gives each output its name and noise, so [observation] cannot list them too")
	}
	file := l.open("sensors.file", l.Sensors.File)
	if l.err != nil || !l.keep(file.Blame(s.readSensors(file, cmp.Or(m.NoiseVariances...)))) {
		return
	}
	m.OutputNames, m.NoiseVariances = s.SensorNames, nil
	for _, sensor := range s.Sensors {
		m.NoiseVariances = append(m.NoiseVariances, sensor.NoiseVariance)
	}
	m.countOutputs(file.Path+": each column", len(s.Sensors))
}
