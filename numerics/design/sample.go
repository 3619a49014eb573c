package design

import (
	"math/rand/v2"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of this package, far from small numbers that others use.
const (
	parameterStream uint64 = 0xde5160 + iota
	noiseStream
	innerStream
	complementStream
)

// Sample is a simulated subject.
type Sample struct {
	Parameter []float32
	Values    [][]float32 // the noisy outputs on each day
	// Again returns those of a further scan on a day, with its own noise. Repeats count from 1.
	Again func(day, repeat int) []float32
}

// On returns the values of the scan that follows some others on a day.
func (s Sample) On(day int, earlier []int) []float32 {
	if repeat := occurrences(earlier, day); repeat > 0 && s.Again != nil {
		return s.Again(day, repeat)
	} else if s.Values != nil {
		return s.Values[day]
	}
	return nil
}

// Data returns what a design would measure on the sample, with the real values
// on the days that were scanned already.
func (s Sample) Data(design Design, scans laplace.Data) laplace.Data {
	data := slices.Grow(slices.Clone(scans), len(design.Days)-len(scans))
	for i := len(scans); i < len(design.Days); i++ {
		day := design.Days[i]
		data = append(data, laplace.Observation{Day: day, Outputs: design.SensorsOf(i), Values: s.On(day, design.Days[len(scans):i])})
	}
	return data
}

// Coupling makes a backend's samples follow those of a reduced backend, so that
// the two can be compared sample by sample. The rows of each matrix are the
// reduced backend's orthonormal basis; without rows, the spaces are the same.
type Coupling struct {
	Parameters, Outputs kernel.Matrix
}

// Simulate draws sample number index of a stage: a parameter from the stage's
// posterior, and its noisy outputs.
func (w *Worker) Simulate(stage *Stage, index int) (Sample, error) {
	z := w.Parameter(stage, index)
	values, err := w.inverter.Predict(z)
	return w.withNoise(stage, index, z, values), err
}

// withNoise returns the sample that has these outputs, on the days that have any.
func (w *Worker) withNoise(stage *Stage, index int, z []float32, outputs [][]float32) Sample {
	_, isGaussian := w.likelihood.(laplace.Gaussian)
	coupling := w.Coupling.Outputs
	sample := Sample{Parameter: z, Again: func(day, repeat int) []float32 {
		values, visit := slices.Clone(outputs[day]), day+repeat*len(outputs)
		switch {
		case values == nil:
		case !isGaussian:
			w.likelihood.Draw(day, values, stage.stream(noiseStream, index, visit))
		default: // which a coupling can follow
			kernel.Axpy(1, stage.drawNormal(len(values), coupling, noiseStream, index, visit), values)
		}
		return values
	}}
	for day := range outputs {
		sample.Values = append(sample.Values, sample.Again(day, 0))
	}
	return sample
}

// Parameter returns that of sample number index, without solving.
func (w *Worker) Parameter(stage *Stage, index int) []float32 {
	basis := w.Coupling.Parameters
	if stage.Draws.Rows == 0 {
		z := stage.drawNormal(w.dims.Parameters, basis, parameterStream, index, 0)
		stage.Posterior.Transform(kernel.View(1, len(z), z))
		return z
	}
	draw := stage.Draws.Row(index % stage.Draws.Rows)
	if basis.Rows == 0 {
		return slices.Clone(draw)
	}
	return Lift(draw, basis, stage.stream(parameterStream+complementStream, index, 0))
}

func (s *Stage) stream(purpose uint64, index, day int) *rand.Rand {
	return laplace.NewStream(s.Seed, purpose, uint64(len(s.Scans)), uint64(index), uint64(day))
}

// drawNormal returns a standard normal vector. Along basis, it has the
// coordinates that a backend of that smaller size draws.
func (s *Stage) drawNormal(size int, basis kernel.Matrix, purpose uint64, index, day int) []float32 {
	if basis.Rows > 0 {
		return Lift(s.drawNormal(basis.Rows, kernel.Matrix{}, purpose, index, day), basis, s.stream(purpose+complementStream, index, day))
	}
	x := make([]float32, size)
	laplace.FillNormal(s.stream(purpose, index, day), x)
	return x
}

// Lift returns a vector with the coordinates β along the orthonormal rows B of basis,
// that is standard normal across them: x = ξ + Bᵀ(β − Bξ).
func Lift(coordinates []float32, basis kernel.Matrix, rng *rand.Rand) []float32 {
	x, reduced := kernel.NewMatrix(1, basis.Cols), kernel.NewMatrix(1, basis.Rows)
	laplace.FillNormal(rng, x.Data)
	kernel.MulT(reduced, x, basis)
	kernel.Scale(-1, reduced.Data)
	kernel.Axpy(1, coordinates, reduced.Data)
	kernel.AddMul(x, reduced, basis)
	return x.Data
}
