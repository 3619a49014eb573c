package lano

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// mostLost is the share of the gain of scanning every day that the input modes may
// cut off, on their own samples, before the ranks grow.
const mostLost = 0.005

// findBases also returns the options with the ranks that it settled on.
func findBases(dims laplace.Dims, results []draws, o Options, seed uint64) (_ *Bases, _ Options, err error) {
	bases, solved := &Bases{means: kernel.NewMatrix(dims.Days, dims.Outputs)}, float64(len(rowsOf(results)))
	var inputs, outputs samples
	var toEigenvalue float64 // of E[H], from a squared singular value
	for _, result := range results {
		if result.rows.Rows > 0 {
			s, share := viewSketch(dims, result), float64(result.rows.Rows)/solved
			kernel.Axpy(float32(share), s.means.Data, bases.means.Data)
			inputs, outputs = append(inputs, s.inputs), append(outputs, s.outputs)
			toEigenvalue += share * float64(s.unweighted[0]) / solved
		}
	}
	for {
		var values []float64
		var outputErr error
		var other sync.WaitGroup
		other.Go(func() {
			bases.outputs, _, outputErr = outputs.principalModes(o.OutputRank, Span{}, laplace.NewStream(seed, streamKey, modeStream, 1))
		})
		bases.inputs, values, err = inputs.principalModes(o.InputRank, o.Scalars, laplace.NewStream(seed, streamKey, modeStream, 0))
		other.Wait()
		if err := errors.Join(err, outputErr); err != nil {
			return nil, o, err
		}
		if !o.canGrow(dims) || inputs.lost(values, toEigenvalue) <= mostLost {
			bases.weigh(values, toEigenvalue)
			return bases, o, nil
		}
		o = o.grown().fitTo(dims)
	}
}

// weigh sets the strengths and stretches of the input modes from their singular
// values. A stretch is the inverse root of a strength, but levels off at the modes
// that scans hardly inform: below an eigenvalue of 1 and a hundredth of the first strength.
func (b *Bases) weigh(values []float64, toEigenvalue float64) {
	weakest := min(0.01, 1/(values[0]*math.Sqrt(toEigenvalue)))
	b.strengths, b.stretches = kernel.NewMatrix(1, len(values)), kernel.NewMatrix(1, len(values))
	for j, value := range values {
		b.strengths.Data[j] = float32(relative(value*value, values[0]*values[0]))
		b.stretches.Data[j] = float32(math.Sqrt(float64(len(values)) / (float64(b.strengths.Data[j]) + weakest)))
	}
}

// samples is a matrix X in blocks of rows.
type samples []kernel.Matrix

// lost returns the share of log det(I + E[H]) that lies beyond the modes with the
// given singular values. There it is taken to be the trace, as it is for weak modes.
func (x samples) lost(values []float64, toEigenvalue float64) float64 {
	var kept, rest float64
	for _, block := range x {
		for i := range block.Rows {
			rest += toEigenvalue * squaredNorm(block.Row(i))
		}
	}
	for _, value := range values {
		kept, rest = kept+math.Log1p(toEigenvalue*value*value), rest-toEigenvalue*value*value
	}
	return rest / max(kept+rest, 1)
}

// principalModes returns the orthonormal rows that hold most of the samples,
// among those that span the kept coordinates. They come strongest first, with
// their singular values.
func (x samples) principalModes(rank int, kept Span, rng *rand.Rand) (modes kernel.Matrix, values []float64, err error) {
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
		return modes, nil, err
	}
	modes = span.RowRange(0, rank)
	values, err = x.sort(modes)
	return modes, values, err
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
