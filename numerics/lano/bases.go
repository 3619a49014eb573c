package lano

import (
	"github.com/sboed/sboed/numerics/internal/tensors"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Bases relate a model's coordinates to a surrogate's.
type Bases struct {
	inputs, outputs kernel.Matrix // V and U, a mode in each row
	means           kernel.Matrix // ȳ_k, a day in each row
	strengths       kernel.Matrix // one row: how strongly the outputs respond to each input mode, against the first
	stretches       kernel.Matrix // one row: the factors of a direction of length 1 in which samples are differentiated
}

// shape holds the sizes of a network's input and output.
type shape struct{ Inputs, Days, Outputs int }

func (b *Bases) shape() shape { return shape{b.inputs.Rows, b.means.Rows, b.outputs.Rows} }

func (b *Bases) fit(d laplace.Dims) bool {
	return b != nil && b.inputs.Cols == d.Parameters && b.outputs.Cols == d.Outputs && b.means.Rows == d.Days
}

func convert[To, From float32 | float64](x []From) []To {
	y := make([]To, len(x))
	for i, value := range x {
		y[i] = To(value)
	}
	return y
}

// reducer holds output modes in its columns, as products with few rows want them.
type reducer struct{ columns kernel.Matrix }

func newReducer(modes kernel.Matrix) reducer {
	r := reducer{kernel.NewMatrix(modes.Cols, modes.Rows)}
	kernel.Transpose(r.columns, modes)
	return r
}

// reduce sets the columns of reduced that belong to each day to that day's rows times Uᵀ.
func (r reducer) reduce(reduced kernel.Matrix, series laplace.Series) {
	for day, rows := range series {
		kernel.Mul(r.onDay(reduced, day), rows, r.columns)
	}
}

func (r reducer) onDay(reduced kernel.Matrix, day int) kernel.Matrix {
	return shape{Outputs: r.columns.Cols}.onDay(reduced, day)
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

var basesFormat = tensors.Format{Name: "sboed bases", Version: 2}

type basesSizes struct {
	Reduced             shape
	Parameters, Outputs int
}

// MarshalBinary encodes what tasks need of the bases, for a process that runs the same release.
func (b *Bases) MarshalBinary() ([]byte, error) {
	set := tensors.Set{}
	putMatrix(set, "inputs", b.inputs)
	putMatrix(set, "outputs", b.outputs)
	putMatrix(set, "means", b.means)
	putMatrix(set, "stretches", b.stretches)
	return tensors.Encode(basesFormat, basesSizes{b.shape(), b.inputs.Cols, b.outputs.Cols}, set)
}

// UnmarshalBinary undoes MarshalBinary.
func (b *Bases) UnmarshalBinary(data []byte) error {
	sizes, set, err := tensors.Decode[basesSizes](basesFormat, data)
	if err != nil {
		return err
	}
	r := tensors.Reader{Set: set}
	b.inputs = r.Matrix("inputs", sizes.Reduced.Inputs, sizes.Parameters)
	b.outputs = r.Matrix("outputs", sizes.Reduced.Outputs, sizes.Outputs)
	b.means = r.Matrix("means", sizes.Reduced.Days, sizes.Outputs)
	b.stretches = r.Matrix("stretches", 1, sizes.Reduced.Inputs)
	return r.Err
}
