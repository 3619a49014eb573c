package laplace

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// Modes returns the Gaussians at the distinct minima of the cost that searches from the
// rows of starts end on, the lowest first. From a saddle, both sides are searched. A
// search that does not converge counts only if it gets lower than all that do.
func (v *Inverter) Modes(starts kernel.Matrix, data Data) (modes []*Posterior) {
	const mostSaddles = 8
	var queue [][]float32
	for row := range starts.Rows {
		queue = append(queue, starts.Row(row))
	}
	var seen, unconverged []*Posterior
	for left := starts.Rows + 2*mostSaddles; left > 0 && len(queue) > 0; left, queue = left-1, queue[1:] {
		p := v.searcher.fit(queue[0], data, closeFinish)
		if p.Stop == Failed || slices.ContainsFunc(seen, p.isNear) {
			continue
		}
		if sides := v.belowSaddle(p, data); sides != nil {
			queue, seen, p.Stop = append(queue, sides...), append(seen, p), NoDescent
		}
		if p.Stop == Converged {
			modes, seen = append(modes, p), append(seen, p)
		} else {
			unconverged = append(unconverged, p)
		}
	}
	byCost := func(a, b *Posterior) int { return cmp.Compare(a.level(), b.level()) }
	slices.SortStableFunc(modes, byCost)
	if len(unconverged) == 0 {
		return modes
	}
	if lowest := slices.MinFunc(unconverged, byCost); len(modes) == 0 || lowest.level() < modes[0].level() && !lowest.isNear(modes[0]) {
		return slices.Insert(modes, 0, lowest)
	}
	return modes
}

// Shares returns how a posterior's mass divides among its modes, if each is Gaussian:
// in proportion to exp(−cost)/√det(I + H).
func Shares(modes []*Posterior) []float64 {
	shares := make([]float64, len(modes))
	for i, p := range modes {
		shares[i] = -p.level()
		for _, value := range p.Eigenvalues {
			shares[i] -= math.Log1p(value) / 2
		}
	}
	if len(modes) > 0 {
		floats.AddConst(-floats.LogSumExp(shares), shares)
	}
	for i, share := range shares {
		shares[i] = math.Exp(share)
	}
	return shares
}

// level returns the cost at the MAP point.
func (s Summary) level() float64 { return s.Misfit/2 + s.MAPTerm }

// isNear reports whether each centre is within a standard deviation of the other's.
func (p *Posterior) isNear(other *Posterior) bool {
	offset := difference(p.MAP, other.MAP)
	within := func(q *Posterior) bool { return curvature{q.Eigenvalues, q.Eigenvectors}.split(offset).form(1, 1) < 1 }
	return within(p) && within(other)
}

// LeaveSaddles goes on from a fit of few parameters that has ended on a saddle, as one from
// a point of symmetry does. The Gauss-Newton Hessian cannot tell that from a minimum.
func (v *Inverter) LeaveSaddles(p *Posterior, data Data) *Posterior {
	for range v.probe.dims.Parameters + 1 {
		sides := v.belowSaddle(p, data)
		if sides == nil {
			return p
		}
		next := v.searcher.fit(sides[0], data, closeFinish)
		if next.Stop == Failed {
			break
		}
		next.NewtonIterations, next.CGIterations = next.NewtonIterations+p.NewtonIterations, next.CGIterations+p.CGIterations
		p = next
	}
	p.Stop = NoDescent
	return p
}

// belowSaddle returns a point of lower cost on each side of a converged search that has
// one, along the direction in which the cost curves least. It looks only where the
// parameters are few.
func (v *Inverter) belowSaddle(p *Posterior, data Data) (sides [][]float32) {
	const step, clearlyLower = 0.3, 0.005
	n := v.probe.dims.Parameters
	if p.Stop != Converged || n > fewParameters || len(p.Eigenvalues) < n {
		return nil
	}
	axes := kernel.NewMatrix(n, n) // each a step long, in standard deviations
	for i, value := range p.Eigenvalues {
		kernel.Axpy(float32(step/math.Sqrt(1+value)), p.Eigenvectors.Row(i), axes.Row(i))
	}
	values, vectors, ok := symmetricEigen(v.secondDifferences(p, data, axes))
	if !ok || values[n-1] > 0 { // none is given below zero
		return nil
	}
	direction := kernel.NewMatrix(1, n)
	kernel.Mul(direction, vectors.RowRange(n-1, n), axes)
	for _, sign := range []float32{1, -1} {
		for _, length := range []float32{3, 1, 0.3} {
			z := slices.Clone(p.MAP)
			if kernel.Axpy(sign*length, direction.Data, z); v.costAt(z, data) < p.level()-clearlyLower {
				sides = append(sides, z)
				break
			}
		}
	}
	return sides
}

// secondDifferences returns those of the cost along each two rows of axes.
func (v *Inverter) secondDifferences(p *Posterior, data Data, axes kernel.Matrix) kernel.Matrix {
	rise := func(sign float32, rows ...int) float64 {
		z := slices.Clone(p.MAP)
		for _, row := range rows {
			kernel.Axpy(sign, axes.Row(row), z)
		}
		return v.costAt(z, data) - p.level()
	}
	differences, forth := kernel.NewMatrix(axes.Rows, axes.Rows), make([]float64, axes.Rows)
	for i := range axes.Rows {
		forth[i] = rise(1, i)
		differences.Row(i)[i] = float32(forth[i] + rise(-1, i))
		for j := range i {
			mixed := float32(rise(1, i, j) - forth[i] - forth[j])
			differences.Row(i)[j], differences.Row(j)[i] = mixed, mixed
		}
	}
	return differences
}

// costAt returns NaN where the model fails.
func (v *Inverter) costAt(z []float32, data Data) float64 {
	var misfit [1]float64
	if v.Objective(data).Evaluate(asRow(z), misfit[:], kernel.Matrix{})[0] != nil {
		return math.NaN()
	}
	return (misfit[0] + kernel.Dot(z, z)) / 2
}
