package study

import (
	"cmp"
	"errors"
)

// guessedVariance is the noise of one voxel from which an estimate starts. It is
// the paper's, which allows for a model that misses the front.
const guessedVariance = 0.25 * 0.25

// checkObservation reads what needs no mesh.
func (l loader) checkObservation() {
	const name = "observation.noise_variance"
	s, noise := l.study, l.Observation.NoiseVariance
	l.positive("observation.full_scale", l.Observation.FullScale)
	s.fullScale = cmp.Or(l.Observation.FullScale, 1)
	switch variance, isNumber := noise.number(); {
	case isNumber:
		l.positive(name, variance)
		s.Problem.NoiseVariance = variance
	case noise.isText() && noise.text == "estimate":
		s.EstimateNoise = true
	case l.has(name):
		l.failf(name, `must be a number, or "estimate"`)
	case !l.has("sensors"):
		l.failAt(l.lines["observation"], errors.New("[observation] needs noise_variance"))
	}
}

// guessNoise sets the noise from which an estimate starts.
func (l loader) guessNoise() {
	s := l.study
	if !s.EstimateNoise || l.has("sensors") { // sensors start from their own
		return
	}
	voxel := s.Problem.Mesh.Measure() / float64(s.Problem.Mesh.NumNodes())
	if s.Baseline != nil && s.Baseline.Image != nil {
		voxel = s.Baseline.Image.Measure
	}
	s.Problem.NoiseVariance = guessedVariance * voxel
}

func (l loader) loadSensors() {
	s := l.study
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
	if s.Problem.NoiseVariance == 0 {
		// The image whose voxels, one for each sensor, are as precise as the sensors.
		precision := 0.0
		for _, sensor := range s.Sensors {
			precision += 1 / sensor.NoiseVariance
		}
		s.Problem.NoiseVariance = s.Problem.Mesh.Measure() / precision
	}
}
