package tables

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
)

// maxCovariance is the most rows of a covariance, whose root goes to every node.
const maxCovariance = 4096

func (l loader) covarianceRoot(count int) (root []float64) {
	const name = "prior.covariance"
	if count > maxCovariance {
		l.Failf(name, "would have %d rows, more than the limit of %d; use std, or [mesh] and [regions]", count, maxCovariance)
		return nil
	}
	var values []float64
	if l.keys.Prior.Covariance.IsText() {
		values = l.arrayIn(name, l.keys.Prior.Covariance.Text, func(file *formats.File) ([]float64, error) { return l.labelsOf(name).square(file, count) })
	}
	for _, item := range l.keys.Prior.Covariance.Items {
		if row := item.Numbers(); len(row) == count {
			values = append(values, row...)
		}
	}
	if len(values) != count*count || len(l.keys.Prior.Covariance.Items) > count {
		l.Failf(name, "must be the name of a file, or a list of %d rows of %[1]d numbers, as many as prior.mean has", count)
		return nil
	}
	root, err := choleskyRoot(values, count)
	if err != nil {
		l.Failf(name, "%v", err)
	}
	return root
}

func choleskyRoot(values []float64, count int) (root []float64, err error) {
	const rounding = 1e-6 // of a correlation
	for i := range count {
		for j := range i + 1 {
			below, above := values[i*count+j], values[j*count+i]
			if !raw.Finite(below) || !raw.Finite(above) {
				return nil, fmt.Errorf("is not finite in row %d, column %d, or its mirror image", i+1, j+1)
			}
			if math.Abs(below-above) > rounding*math.Sqrt(values[i*count+i]*values[j*count+j]) {
				return nil, fmt.Errorf("is not symmetric: row %d, column %d has %g, and its mirror image %g", i+1, j+1, below, above)
			}
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(count, values)) {
		return nil, errors.New("is not positive definite; if it falls short by rounding only, add a little to its diagonal")
	}
	upper := factor.RawU()
	for i := range count {
		for j := range i + 1 {
			root = append(root, upper.At(j, i))
		}
	}
	return root, nil
}
