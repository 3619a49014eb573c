package lano

import (
	"errors"
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// test records in the description each day's mean errors on the test cases.
func (s *Surrogate) test(cases []testCase) error {
	dims, shape, solver, d := s.Dims(), s.bases.shape(), s.NewSolver(), &s.Description
	values, slopes := dims.NewSeries(1, dims.AllDays()), dims.NewSeries(dims.Parameters, dims.AllDays())
	identity, share := kernel.Identity(dims.Parameters), 1/float64(len(cases))
	for _, byDay := range []*[]float64{&d.StateError, &d.NoiseError, &d.JacobianError, &d.GainError} {
		*byDay = make([]float64, dims.Days)
	}
	for _, c := range cases {
		if err := errors.Join(solver.Forward(c.input, values)...); err != nil {
			return err
		}
		solver.Tangent(0, identity, slopes)
		for day := range dims.Days {
			miss, _ := difference(values[day], shape.onDay(c.outputs, day))
			miss += float64(c.lost[day])
			d.StateError[day] += share * relative(miss, float64(c.whole[day]))
			d.NoiseError[day] += share * math.Sqrt(miss)
			gain := float64(c.gains[day])
			d.GainError[day] += share * math.Abs(linearGain(slopes[day])-gain) / max(gain, 1)
			d.JacobianError[day] += share * relative(difference(slopes[day], shape.onDay(c.jacobian, day)))
		}
	}
	return nil
}

// difference returns ‖got − want‖² and ‖want‖², and overwrites got.
func difference(got, want kernel.Matrix) (miss, size float64) {
	for i := range got.Rows {
		kernel.Axpy(-1, want.Row(i), got.Row(i))
		miss += squaredNorm(got.Row(i))
		size += squaredNorm(want.Row(i))
	}
	return miss, size
}

// relative returns a ratio of norms from their squares. Where the true value
// is zero it gives the error itself.
func relative(miss, size float64) float64 {
	if size == 0 {
		size = 1
	}
	return math.Sqrt(miss / size)
}
