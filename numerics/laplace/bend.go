package laplace

import "github.com/sboed/sboed/numerics/kernel"

// stiff is the eigenvalue above which a direction is bent along.
const stiff = 10

// bend moves draws from p onto the curved sheet where the model fits the data,
// which a Gaussian only touches. Each moves along the stiff eigenvectors w, by the
// Gauss-Newton step −(Jw)ᵀ(G(x) − G(MAP))/(1+λ), where x is the draw without its
// offset along those. That is a shear, so it keeps the density of every draw.
// The step is that of Gaussian noise, so draws under any other stay as they are.
func (v *probe) bend(p *Posterior, data Data, draws kernel.Matrix) {
	count := countAbove(p.Eigenvalues, stiff)
	if _, isGaussian := v.likelihood.(Gaussian); !isGaussian || count == 0 || count == v.dims.Parameters {
		return
	}
	centre, err := v.predict(p.MAP, data)
	if err != nil {
		return
	}
	vectors, images := p.Eigenvectors.RowRange(0, count), v.dims.NewSeries(count, data.Days())
	v.solver.Tangent(0, vectors, images)
	for row := range count {
		data.mask(v.dims, images, row)
		data.weighRepeats(v.dims, images, row)
	}
	var soft, along kernel.Matrix
	for first := 0; first < draws.Rows; first += v.dims.Batch {
		batch := draws.RowRange(first, min(first+v.dims.Batch, draws.Rows))
		soft.Reshape(batch.Rows, batch.Cols)
		along.Reshape(batch.Rows, count)
		for row := range batch.Rows {
			copy(soft.Row(row), p.MAP)
			kernel.Axpy(-1, batch.Row(row), soft.Row(row))
		}
		kernel.MulT(along, soft, vectors)
		soft.CopyFrom(batch)
		kernel.AddMul(soft, along, vectors)

		outputs, failures := v.forward(soft, data)
		along.Clear()
		for _, day := range data.distinctDays() {
			for row := range batch.Rows {
				kernel.Axpy(-1, centre[day], outputs[day].Row(row))
			}
			kernel.AddMulT(along, outputs[day], images[day])
		}
		for row := range batch.Rows {
			step := along.Row(row)
			for j := range step {
				step[j] /= -float32(1 + p.Eigenvalues[j])
			}
			if failureOf(failures, row, norm(step)) != nil {
				clear(step)
			}
		}
		kernel.AddMul(batch, along, vectors)
	}
}
