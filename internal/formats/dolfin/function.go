package dolfin

import (
	"errors"
	"math"
	"slices"
)

// Function is a scalar function in a Lagrange space of any degree, as DOLFIN stores it.
type Function struct {
	Cells  [][]float64 // the corners of each
	Places []float64   // in Vector, of each cell's values: first those at its corners
	Vector []float64
}

var errPlaces = errors.New("its degrees of freedom do not fit the cells")

// Values returns a value for each cell if the degree is 0, and else for each of the
// nodes: the mean of what its cells say, or NaN.
func (f *Function) Values(nodes int) (values []float64, onCells bool, err error) {
	if len(f.Cells) == 0 || len(f.Places)%len(f.Cells) != 0 ||
		slices.ContainsFunc(f.Places, func(x float64) bool { return !isIndex(x, len(f.Vector)) }) {
		return nil, false, errPlaces
	}
	width := len(f.Places) / len(f.Cells)
	if width == 1 {
		for _, place := range f.Places {
			values = append(values, f.Vector[int(place)])
		}
		return values, true, nil
	}
	values, counts := slices.Repeat([]float64{math.NaN()}, nodes), make([]float64, nodes)
	for cell, corners := range f.Cells {
		for i, corner := range corners {
			if i >= width || !isIndex(corner, nodes) {
				return nil, false, errPlaces
			}
			node, value := int(corner), f.Vector[int(f.Places[cell*width+i])]
			if counts[node]++; counts[node] == 1 {
				values[node] = value
			} else {
				values[node] += (value - values[node]) / counts[node]
			}
		}
	}
	return values, false, nil
}

func isIndex(x float64, n int) bool { return x >= 0 && x < float64(n) }
