package lano

import (
	"errors"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/tensors"
	"github.com/sboed/sboed/numerics/laplace"
)

// Bases relate a model's coordinates to a surrogate's.
type Bases struct {
	inputs, outputs kernel.Matrix // V and U, a mode in each row
	means           kernel.Matrix // ȳ_k, a day in each row
}

// shape holds the sizes of a network's input and output.
type shape struct{ Inputs, Days, Outputs int }

func (b *Bases) shape() shape { return shape{b.inputs.Rows, b.means.Rows, b.outputs.Rows} }

func (b *Bases) fit(d laplace.Dims) bool {
	return b != nil && b.inputs.Cols == d.Parameters && b.outputs.Cols == d.Outputs && b.means.Rows == d.Days
}

// findBases also returns how strongly the outputs respond to each input mode.
func findBases(dims laplace.Dims, results [][]float32, o Options, seed uint64) (*Bases, []float64, error) {
	bases := &Bases{means: kernel.NewMatrix(dims.Days, dims.Outputs)}
	var inputs, outputs []kernel.Matrix
	for _, result := range results {
		s := viewSketch(dims, result)
		kernel.Axpy(1/float32(len(results)), s.means.Data, bases.means.Data)
		inputs, outputs = append(inputs, s.inputs), append(outputs, s.outputs)
	}
	var (
		strengths           []float64
		inputErr, outputErr error
		other               sync.WaitGroup
	)
	other.Go(func() {
		bases.outputs, _, outputErr = principalModes(outputs, o.OutputRank, laplace.NewStream(seed, streamKey, modeStream, 1))
	})
	bases.inputs, strengths, inputErr = principalModes(inputs, o.InputRank, laplace.NewStream(seed, streamKey, modeStream, 0))
	other.Wait()
	return bases, strengths, errors.Join(inputErr, outputErr)
}

// principalModes returns the leading right singular vectors and the singular
// values of the blocks stacked, by subspace iteration.
func principalModes(blocks []kernel.Matrix, rank int, rng *rand.Rand) (kernel.Matrix, []float64, error) {
	const spare, iterations = 16, 3
	samples, cols := groupSize*len(blocks), blocks[0].Cols
	width := min(rank+spare, samples, cols)
	scores, span := kernel.NewMatrix(width, samples), kernel.NewMatrix(width, cols)
	laplace.FillNormal(rng, scores.Data)
	for range iterations {
		laplace.Orthonormalize(scores)
		span.Clear()
		for i, block := range blocks {
			kernel.AddMul(span, scores.ColRange(i*groupSize, (i+1)*groupSize), block)
		}
		laplace.Orthonormalize(span)
		for i, block := range blocks {
			kernel.MulT(scores.ColRange(i*groupSize, (i+1)*groupSize), span, block)
		}
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(width, samples, convert[float64](scores.Data)), mat.SVDThinU) {
		return kernel.Matrix{}, nil, errors.New("the singular value decomposition of the samples did not converge")
	}
	var turn mat.Dense
	svd.UTo(&turn)
	modes := kernel.NewMatrix(rank, cols)
	kernel.TMul(modes, kernel.View(width, width, convert[float32](mat.DenseCopyOf(&turn).RawMatrix().Data)).ColRange(0, rank), span)
	return modes, svd.Values(nil)[:rank], nil
}

func convert[To, From float32 | float64](x []From) []To {
	y := make([]To, len(x))
	for i, value := range x {
		y[i] = To(value)
	}
	return y
}

// reduce sets the columns of reduced that belong to each day to that day's rows times Uᵀ.
func (b *Bases) reduce(reduced kernel.Matrix, series laplace.Series) {
	for day, rows := range series {
		kernel.MulT(b.shape().onDay(reduced, day), rows, b.outputs)
	}
}

// subtractMeans centres outputs of the model.
func (b *Bases) subtractMeans(series laplace.Series) {
	for day, rows := range series {
		for i := range rows.Rows {
			kernel.Axpy(-1, b.means.Row(day), rows.Row(i))
		}
	}
}

// onDay picks one day from rows that hold the outputs of all days.
func (s shape) onDay(rows kernel.Matrix, day int) kernel.Matrix {
	return rows.ColRange(day*s.Outputs, (day+1)*s.Outputs)
}

var basesFormat = tensors.Format{Name: "sboed bases", Version: 1}

type basesSizes struct {
	Reduced             shape
	Parameters, Outputs int
}

// MarshalBinary encodes the bases for a process that runs the same release.
func (b *Bases) MarshalBinary() ([]byte, error) {
	set := tensors.Set{}
	putMatrix(set, "inputs", b.inputs)
	putMatrix(set, "outputs", b.outputs)
	putMatrix(set, "means", b.means)
	return tensors.Encode(basesFormat, basesSizes{b.shape(), b.inputs.Cols, b.outputs.Cols}, set)
}

// UnmarshalBinary undoes MarshalBinary.
func (b *Bases) UnmarshalBinary(data []byte) error {
	sizes, set, err := tensors.Decode[basesSizes](basesFormat, data)
	if err != nil {
		return err
	}
	r := reader{set: set}
	b.inputs = r.matrix("inputs", sizes.Reduced.Inputs, sizes.Parameters)
	b.outputs = r.matrix("outputs", sizes.Reduced.Outputs, sizes.Outputs)
	b.means = r.matrix("means", sizes.Reduced.Days, sizes.Outputs)
	return r.err
}
