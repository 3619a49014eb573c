package raw

import "errors"

// ErrNotNumbers marks an array of something else, such as text.
var ErrNotNumbers = errors.New("it is not an array of real numbers")

// Open reads a file that another one names.
type Open func(name string) ([]byte, error)

// Array holds numbers, with the last index fastest.
type Array struct {
	Shape  []int
	Values []float64
}

// Variable is a named array in a file that may have many. It is read on demand.
type Variable struct {
	Name string
	Read func() (*Array, error)
}

// Transposed returns the array with its axes in the opposite order. Its values
// are a's with the first index fastest, as MATLAB and images keep them.
func (a *Array) Transposed() *Array {
	t := &Array{Shape: make([]int, len(a.Shape)), Values: make([]float64, len(a.Values))}
	for axis, n := range a.Shape {
		t.Shape[len(a.Shape)-1-axis] = n
	}
	for from, value := range a.Values {
		to := 0
		for _, n := range t.Shape {
			to, from = to*n+from%n, from/n
		}
		t.Values[to] = value
	}
	return t
}

// FromFortran returns the array of values that have the first index fastest.
func FromFortran(shape []int, values []float64) *Array {
	reversed := (&Array{Shape: shape}).Transposed()
	reversed.Values = values
	return reversed.Transposed()
}
