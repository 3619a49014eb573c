package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Responses returns Σ ‖J_k v‖² over the rows v of directions, in a row for each point
// and a column for each observation k of data. It reads no values. A point that
// cannot be solved has a row of −1.
func (v *Inverter) Responses(points, directions kernel.Matrix, data Data) kernel.Matrix {
	dims, responses := v.probe.dims, kernel.NewMatrix(points.Rows, len(data))
	for first := 0; first < points.Rows; first += dims.Batch {
		end := min(first+dims.Batch, points.Rows)
		_, failures := v.probe.forward(points.RowRange(first, end), data)
		sums := responses.RowRange(first, end)
		for i := range directions.Rows {
			v.probe.addResponses(sums, directions.Row(i), data)
		}
		for row := range sums.Rows {
			if sum := sums.Row(row); failureOf(failures, row, norm(sum)) != nil {
				for k := range sum {
					sum[k] = -1
				}
			}
		}
	}
	return responses
}

// addResponses adds ‖J_k·direction‖² at each of the solver's points.
func (v *probe) addResponses(sums kernel.Matrix, direction []float32, data Data) {
	repeated := kernel.NewMatrix(sums.Rows, len(direction))
	for row := range sums.Rows {
		copy(repeated.Row(row), direction)
	}
	images := v.image(EachPoint, data, repeated)
	for k, o := range data {
		for row := range sums.Rows {
			image := images[o.Day].Row(row)
			sums.Row(row)[k] += float32(kernel.Dot(image, image))
		}
	}
}
