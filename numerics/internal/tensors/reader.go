package tensors

import "github.com/sboed/sboed/numerics/kernel"

// Reader returns empty matrices after its first error.
type Reader struct {
	Set Set
	Err error
}

// Read is [Get] for a reader.
func Read[T number](r *Reader, name string, rows, cols int) (values []T) {
	if r.Err == nil {
		values, r.Err = Get[T](r.Set, name, rows, cols)
	}
	return values
}

// Matrix reads one of float32.
func (r *Reader) Matrix(name string, rows, cols int) kernel.Matrix {
	values := Read[float32](r, name, rows, cols)
	if r.Err != nil {
		return kernel.Matrix{}
	}
	return kernel.View(rows, cols, values)
}
