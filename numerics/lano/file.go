package lano

import (
	"fmt"
	"io"
	"slices"

	"github.com/sboed/sboed/numerics/internal/tensors"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

var modelFormat = tensors.Format{Name: "sboed model", Version: 2}

// Fields translates a model's whitened vectors to and from ones whose meaning
// does not depend on how it was whitened. All four maps are linear.
type Fields interface {
	Dims() laplace.Dims
	ParameterToField(z []float32) []float64
	FieldToParameter(field []float64) []float32
	OutputToField(y []float32) []float64
	FieldToOutput(field []float64) []float32
}

// Encode returns the surrogate as a safetensors file, with its bases as fields.
// Decoding them again changes their last digits.
func (s *Surrogate) Encode(fields Fields) ([]byte, error) {
	set := tensors.Set{}
	putFields[float64](set, "basis.inputs", s.bases.inputs, fields.ParameterToField) // whitening amplifies their rounding
	putFields[float32](set, "basis.outputs", s.bases.outputs, fields.OutputToField)
	putFields[float32](set, "basis.means", s.bases.means, fields.OutputToField)
	putMatrix(set, "scale.inputs", s.scales.inputs)
	putMatrix(set, "scale.outputs", s.scales.outputs)
	putMatrix(set, "range.lowest", s.scales.lowest)
	putMatrix(set, "range.highest", s.scales.highest)
	for i, layer := range s.network.Layers {
		putMatrix(set, layer.Name, s.weights[i])
	}
	return tensors.Encode(modelFormat, s.Description, set)
}

// Describe reads the description at the start of a model file.
func Describe(r io.Reader) (Description, error) {
	d, err := tensors.Describe[Description](modelFormat, r)
	if err != nil {
		return d, err
	}
	return d, d.validate()
}

func (d Description) validate() error {
	if err := d.Options.Validate(); err != nil {
		return fmt.Errorf("the description is damaged: %w", err)
	}
	if d.Days < 1 || len(d.StateError) != d.Days || len(d.JacobianError) != d.Days {
		return fmt.Errorf("the description is damaged: it lacks test errors for its %d days", d.Days)
	}
	for _, count := range []int{len(d.NoiseError), len(d.GainError), len(d.HeadWidths)} {
		if count != 0 && count != d.Days {
			return fmt.Errorf("the description is damaged: it has a list of %d for its %d days", count, d.Days)
		}
	}
	if d.HeadWidths != nil && (len(d.HeadWidths) == 0 || slices.Min(d.HeadWidths) < 1 || slices.Max(d.HeadWidths) > widestHead*d.Options.Hidden+groupSize) {
		return fmt.Errorf("the description is damaged: heads cannot have %v units", d.HeadWidths)
	}
	return nil
}

// Decode undoes Encode. It checks that the file fits the sizes of fields; the
// caller checks the fingerprint.
func Decode(file []byte, fields Fields) (*Surrogate, error) {
	d, set, err := tensors.Decode[Description](modelFormat, file)
	if err != nil {
		return nil, err
	}
	if err := d.validate(); err != nil {
		return nil, err
	}
	dims, o := fields.Dims(), d.Options
	if d.Days != dims.Days {
		return nil, fmt.Errorf("the surrogate is for %d candidate days, not %d", d.Days, dims.Days)
	}
	parameterLen := len(fields.ParameterToField(make([]float32, dims.Parameters)))
	outputLen := len(fields.OutputToField(make([]float32, dims.Outputs)))
	r := &tensors.Reader{Set: set}
	s := &Surrogate{Description: d}
	s.bases = &Bases{
		inputs:  getFields[float64](r, "basis.inputs", o.InputRank, parameterLen, fields.FieldToParameter),
		outputs: getFields[float32](r, "basis.outputs", o.OutputRank, outputLen, fields.FieldToOutput),
		means:   getFields[float32](r, "basis.means", d.Days, outputLen, fields.FieldToOutput),
	}
	s.scales = scales{
		inputs: r.Matrix("scale.inputs", 1, o.InputRank), outputs: r.Matrix("scale.outputs", d.Days, o.OutputRank),
		lowest: r.Matrix("range.lowest", d.Days, o.OutputRank), highest: r.Matrix("range.highest", d.Days, o.OutputRank),
	}
	if r.Err != nil {
		return nil, r.Err
	}
	s.network = newNetwork(d, s.scales)
	for _, layer := range s.network.Layers {
		s.weights = append(s.weights, r.Matrix(layer.Name, layer.In+1, layer.Out))
	}
	if r.Err != nil {
		return nil, r.Err
	}
	return s, nil
}

func putMatrix(set tensors.Set, name string, m kernel.Matrix) {
	tensors.Put(set, name, m.Rows, m.Cols, m.Data)
}

func putFields[T float32 | float64](set tensors.Set, name string, rows kernel.Matrix, toField func([]float32) []float64) {
	var values []T
	for i := range rows.Rows {
		values = append(values, convert[T](toField(rows.Row(i)))...)
	}
	tensors.Put(set, name, rows.Rows, len(values)/rows.Rows, values)
}

func getFields[T float32 | float64](r *tensors.Reader, name string, rows, cols int, fromField func([]float64) []float32) (m kernel.Matrix) {
	values, field := tensors.Read[T](r, name, rows, cols), make([]float64, cols)
	for i := range len(values) / cols {
		for j := range field {
			field[j] = float64(values[i*cols+j])
		}
		whitened := fromField(field)
		if i == 0 {
			m = kernel.NewMatrix(rows, len(whitened))
		}
		copy(m.Row(i), whitened)
	}
	return m
}
