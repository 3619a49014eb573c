package lano

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// sampler does one task.
type sampler struct {
	dims     laplace.Dims
	solver   laplace.Solver
	bases    *Bases
	rng      *rand.Rand
	failures []error // by draw
}

func (s sampler) normals(rows, cols int) kernel.Matrix {
	m := kernel.NewMatrix(rows, cols)
	laplace.FillNormal(s.rng, m.Data)
	return m
}

// fillSigns overwrites x with independent draws of ±size.
func fillSigns(rng *rand.Rand, x []float32, size float32) {
	var bits uint64
	for i := range x {
		if i%64 == 0 {
			bits = rng.Uint64()
		}
		x[i] = math.Float32frombits(math.Float32bits(size) ^ uint32(bits>>(i%64))<<31)
	}
}

func (s sampler) newSeries(rows int) laplace.Series { return s.dims.NewSeries(rows, s.dims.AllDays()) }

// forward solves the draws a batch at a time, and notes those that fail. It calls
// differentiate while the solver holds draws from, …, to−1, unless they all failed.
func (s sampler) forward(points kernel.Matrix, out laplace.Series, differentiate func(from, to int)) {
	for from := 0; from < points.Rows; from += s.dims.Batch {
		to := min(from+s.dims.Batch, points.Rows)
		if !s.anySolved(from, to) {
			continue
		}
		for i, err := range s.solver.Forward(points.RowRange(from, to), rowRange(out, from, to)) {
			s.failures[from+i] = cmp.Or(s.failures[from+i], err)
		}
		for i := from; i < to; i++ {
			if s.failures[i] == nil && slices.ContainsFunc(out, func(day kernel.Matrix) bool { return !finite(day.Row(i)) }) {
				s.failures[i] = errDrawNotFinite
			}
		}
		if s.anySolved(from, to) {
			differentiate(from, to)
		}
	}
}

func (s sampler) anySolved(from, to int) bool { return slices.Contains(s.failures[from:to], nil) }

// solvedRows picks from a matrix that has a row for each draw.
func (s sampler) solvedRows(m kernel.Matrix) (rows [][]float32) {
	for i, err := range s.failures {
		if err == nil {
			rows = append(rows, m.Row(i))
		}
	}
	return rows
}

func rowRange(series laplace.Series, from, to int) laplace.Series {
	part := make(laplace.Series, len(series))
	for day, m := range series {
		part[day] = m.RowRange(from, to)
	}
	return part
}

func squaredNorm(x []float32) float64 { return kernel.Dot(x, x) }
