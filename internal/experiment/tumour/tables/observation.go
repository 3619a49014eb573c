package tables

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/study"
)

// guessedVariance is the noise of one voxel from which an estimate starts. It is
// the paper's, which allows for a model that misses the front.
const guessedVariance = 0.25 * 0.25

// checkObservation reads what needs no mesh.
func (l loader) checkObservation() {
	const name = "observation.noise_variance"
	s, noise := l.study, l.keys.Observation.NoiseVariance
	l.Positive("observation.full_scale", l.keys.Observation.FullScale)
	l.Positive("observation.adc_water", l.keys.Observation.ADCWater)
	s.fullScale, s.adcWater = cmp.Or(l.keys.Observation.FullScale, 1), l.keys.Observation.ADCWater
	switch variance, isNumber := noise.Number(); {
	case isNumber:
		l.Positive(name, variance)
		s.Problem.NoiseVariance = variance
	case noise.IsText() && noise.Text == "estimate":
		s.EstimateNoise = len(s.Outlines) == 0 || l.hasDensities()
	case l.Has(name):
		l.Failf(name, `must be a number, or "estimate"`)
	case len(s.Outlines) > 0 && !l.hasDensities():
	case !l.Has("sensors"):
		l.FailAt(l.Line("observation"), errors.New("[observation] needs noise_variance"))
	}
}

// hasDensities reports whether a visit has more than outlines, whose noise is an unknown of its own.
func (l loader) hasDensities() bool {
	return slices.ContainsFunc(l.keys.Visits, func(keys scanKeys) bool { return keys.File != "" || keys.ADC != "" })
}

// guessNoise sets the noise from which an estimate starts.
func (l loader) guessNoise() {
	s := l.study
	if s.Problem.NoiseVariance > 0 || l.Has("sensors") { // sensors start from their own
		return
	}
	voxel := s.Problem.Mesh.Measure() / float64(s.Problem.Mesh.NumNodes())
	if image := l.origin.image; image != nil {
		if on, err := s.voxelsOf(image); err == nil { // else reading the scan fails
			voxel = on.Measure
		}
	}
	s.Problem.NoiseVariance = guessedVariance * voxel
}

func (l loader) loadSensors() {
	s := l.study
	if !l.Has("sensors") {
		l.Forbid("observation", "needs [sensors], whose readings it is about", "readings", "detection_limit")
		return
	}
	l.Require("sensors", "file")
	l.Positive("sensors.noise_variance", l.Common.Sensors.NoiseVariance)
	file := l.Open("sensors.file", l.Common.Sensors.File)
	if l.Err != nil || !l.Keep(file.Blame(s.ReadSensors(file, l.Common.Sensors.NoiseVariance))) {
		return
	}
	l.loadGauge()
	if s.SensorCount = len(s.Sensors); l.Has("sensors.count") {
		study.Within(l.Document, "sensors.count", l.Common.Sensors.Count, 1, len(s.Sensors))
		s.SensorCount = l.Common.Sensors.Count
	}
	if s.Problem.NoiseVariance == 0 {
		// The image whose voxels, one for each sensor, are as precise as the sensors.
		precision := 0.0
		for _, sensor := range s.Sensors {
			precision += 1 / sensor.NoiseVariance
		}
		s.Problem.NoiseVariance = s.Problem.Mesh.Measure() / precision
	}
}

func (l loader) loadGauge() {
	s := l.study
	s.Gauge = study.Gauge{FullScale: s.fullScale, DayLength: 1, Check: func(e logbook.Entry) error {
		if e.Unit == "%" && s.fullScale == 1 {
			return errors.New("the reading is in percent, which needs full_scale = 100 under [observation]")
		}
		return nil
	}}
	if limits := l.LoadLimits(); limits > 1 && limits != len(s.Sensors) {
		l.Failf(study.LimitKey, "has %d values, but there are %d sensors", limits, len(s.Sensors))
	}
}

func (l loader) loadLogbook() {
	l.LoadLogbook(func(scan study.Scan) error { return l.study.checkRange(scan, false) })
}
