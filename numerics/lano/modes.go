package lano

import (
	"errors"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func findBases(dims laplace.Dims, results []draws, o Options, seed uint64) (*Bases, error) {
	bases, solved := &Bases{means: kernel.NewMatrix(dims.Days, dims.Outputs)}, len(rowsOf(results))
	var inputs, outputs samples
	for _, result := range results {
		if result.rows.Rows > 0 {
			s := viewSketch(dims, result)
			kernel.Axpy(float32(result.rows.Rows)/float32(solved), s.means.Data, bases.means.Data)
			inputs, outputs = append(inputs, s.inputs), append(outputs, s.outputs)
		}
	}
	var (
		inputErr, outputErr error
		other               sync.WaitGroup
	)
	other.Go(func() {
		bases.outputs, _, outputErr = outputs.principalModes(o.OutputRank, Span{}, laplace.NewStream(seed, streamKey, modeStream, 1))
	})
	bases.inputs, bases.strengths, inputErr = inputs.principalModes(o.InputRank, o.Scalars, laplace.NewStream(seed, streamKey, modeStream, 0))
	other.Wait()
	return bases, errors.Join(inputErr, outputErr)
}

// samples is a matrix X in blocks of rows.
type samples []kernel.Matrix

// principalModes returns the orthonormal rows that hold most of the samples,
// among those that span the kept coordinates. They come strongest first, with
// their singular values over the first one.
func (x samples) principalModes(rank int, kept Span, rng *rand.Rand) (modes, strengths kernel.Matrix, err error) {
	const spare, iterations = 16, 3
	cols := x[0].Cols
	span := kernel.NewMatrix(min(rank+spare, cols), cols)
	free := span.RowRange(kept.Count, span.Rows)
	laplace.FillNormal(rng, free.Data)
	for i := range kept.Count {
		span.Row(i)[kept.First+i] = 1
	}
	for range iterations { // of subspace iteration
		x.multiply(free)
		laplace.Orthonormalize(span)
	}
	if _, err := x.sort(free); err != nil {
		return modes, strengths, err
	}
	modes = span.RowRange(0, rank)
	values, err := x.sort(modes)
	strengths = kernel.NewMatrix(1, rank)
	for j, value := range values {
		strengths.Data[j] = float32(relative(value*value, values[0]*values[0]))
	}
	return modes, strengths, err
}

// scores returns rows·Xᵀ, with columns of zeros where it would have fewer than rows.
func (x samples) scores(rows kernel.Matrix) kernel.Matrix {
	count := 0
	for _, block := range x {
		count += block.Rows
	}
	scores, next := kernel.NewMatrix(rows.Rows, max(count, rows.Rows)), 0
	for _, block := range x {
		kernel.MulT(scores.ColRange(next, next+block.Rows), rows, block)
		next += block.Rows
	}
	return scores
}

// multiply replaces rows by others with the span of rows·XᵀX.
func (x samples) multiply(rows kernel.Matrix) {
	scores, next := x.scores(rows), 0
	laplace.Orthonormalize(scores)
	rows.Clear()
	for _, block := range x {
		kernel.AddMul(rows, scores.ColRange(next, next+block.Rows), block)
		next += block.Rows
	}
}

// sort turns orthonormal rows into the principal modes within their span, and
// returns the singular values.
func (x samples) sort(rows kernel.Matrix) ([]float64, error) {
	if rows.Rows == 0 {
		return nil, nil
	}
	scores := x.scores(rows)
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(scores.Rows, scores.Cols, convert[float64](scores.Data)), mat.SVDThinU) {
		return nil, errors.New("the singular value decomposition of the samples did not converge")
	}
	var turn mat.Dense
	svd.UTo(&turn)
	turned := kernel.NewMatrix(rows.Rows, rows.Cols)
	kernel.TMul(turned, kernel.View(rows.Rows, rows.Rows, convert[float32](mat.DenseCopyOf(&turn).RawMatrix().Data)), rows)
	rows.CopyFrom(turned)
	return svd.Values(nil), nil
}
