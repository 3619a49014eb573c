package tables

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/fault"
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

// loadOutputs reads the names and the noise of a day's outputs.
func (l loader) loadOutputs() {
	const name = "observation.noise_variance"
	m, noise := l.study.Simulator, l.keys.Observation.NoiseVariance
	l.Positive("sensors.noise_variance", l.Common.Sensors.NoiseVariance)
	if m.OutputNames = l.names("observation.names", l.keys.Observation.Names); m.OutputNames != nil {
		m.countOutputs(l.placeOf("observation.names"), len(m.OutputNames))
	}
	switch {
	case noise.IsText() && noise.Text == "estimate":
		l.Failf(name, `is "estimate", which needs whole images of a tumour; give the variance of a reading`)
	case l.Has("sensors.noise_variance"):
		m.NoiseVariances = []float64{l.Common.Sensors.NoiseVariance}
	case l.Has(name):
		if m.NoiseVariances = l.positives(name, noise); len(m.NoiseVariances) > 1 {
			m.countOutputs(l.placeOf(name), len(m.NoiseVariances))
		}
	case !l.Has("sensors.file"):
		l.FailAt(l.Line("observation"), errors.New("[observation] needs noise_variance"))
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
	if s.Domain == nil {
		l.Failf("sensors.file", "places the outputs on a [mesh], and the study has none; name them with names under [observation]")
	} else if m.OutputNames != nil || len(m.NoiseVariances) > 1 {
		l.Failf("sensors.file", "gives each output its name and noise, so [observation] cannot list them too")
	}
	file := l.Open("sensors.file", l.Common.Sensors.File)
	if l.Err != nil || !l.Keep(file.Blame(s.ReadSensors(file, cmp.Or(m.NoiseVariances...)))) {
		return
	}
	m.OutputNames, m.NoiseVariances = s.SensorNames, nil
	for _, sensor := range s.Sensors {
		m.NoiseVariances = append(m.NoiseVariances, sensor.NoiseVariance)
	}
	m.countOutputs(file.Path+": each column", len(s.Sensors))
}
