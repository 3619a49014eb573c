package sampler

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// faint is an eigenvalue that changes a direction's scale by too little to matter.
	faint = 0.1
	// A metric takes the eigenpairs above stiff, whatever the rank of the gains, up to mostRank.
	stiff               = 1
	leastRank, mostRank = 2 * kernel.Lanes, 16 * kernel.Lanes
)

// metric maps the posterior to one that resembles N(0, I). Chains move in w, with
//
//	z = anchor + (I + H)^−½ (x + the bends at x),  x = w + centre.
//
// A poor metric slows them, and does no other harm.
type metric struct {
	anchor, centre []float32
	values         []float64
	vectors        kernel.Matrix
	bends          []bend
	along          kernel.Matrix
}

func newMetric(p *laplace.Posterior) *metric {
	count := 0
	for count < len(p.Eigenvalues) && p.Eigenvalues[count] > faint {
		count++
	}
	return &metric{anchor: p.MAP, centre: make([]float32, len(p.MAP)), values: p.Eigenvalues[:count], vectors: p.Eigenvectors.RowRange(0, count)}
}

// rankAfter returns the rank to ask for next, given the eigenvalues of the last time.
func rankAfter(eigenvalues []float64) int {
	rank := 0
	for rank < len(eigenvalues) && eigenvalues[rank] > stiff {
		rank++
	}
	if rank > 0 && rank == len(eigenvalues) && eigenvalues[rank-1] > 2*stiff {
		rank *= 2
	}
	return min(max((rank+kernel.Lanes-1)/kernel.Lanes*kernel.Lanes, leastRank), mostRank)
}

// scale multiplies each row by (I + H)^power.
func (m *metric) scale(rows kernel.Matrix, power float64) {
	if len(m.values) == 0 {
		return
	}
	m.along.Reshape(rows.Rows, len(m.values))
	kernel.MulT(m.along, rows, m.vectors)
	for j, value := range m.values {
		change := float32(math.Pow(1+value, power) - 1)
		for i := range rows.Rows {
			m.along.Row(i)[j] *= change
		}
	}
	kernel.AddMul(rows, m.along, m.vectors)
}

// place returns a bend's ξ at w.
func (m *metric) place(b bend, w []float32) float64 {
	return kernel.Dot(b.along, w) + kernel.Dot(b.along, m.centre)
}

// colour sets z for the points w.
func (m *metric) colour(z, w kernel.Matrix) {
	z.CopyFrom(w)
	addToRows(z, 1, m.centre)
	for i := range z.Rows {
		for _, b := range m.bends {
			kernel.Axpy(float32(b.offset(m.place(b, w.Row(i)))), b.across, z.Row(i))
		}
	}
	m.scale(z, -0.5)
	addToRows(z, 1, m.anchor)
}

// whiten undoes colour.
func (m *metric) whiten(w, z kernel.Matrix) {
	w.CopyFrom(z)
	addToRows(w, -1, m.anchor)
	m.scale(w, 0.5)
	addToRows(w, -1, m.centre)
	for i := range w.Rows {
		for _, b := range m.bends {
			kernel.Axpy(float32(-b.offset(m.place(b, w.Row(i)))), b.across, w.Row(i))
		}
	}
}

// toForces turns the cost's gradients by z into −∇(cost − ½‖w‖²), by w.
func (m *metric) toForces(gradients, w kernel.Matrix) {
	m.scale(gradients, -0.5)
	for i := range gradients.Rows {
		gradient := gradients.Row(i)
		shares := make([]float64, len(m.bends))
		for j, b := range m.bends {
			shares[j] = b.slope(m.place(b, w.Row(i))) * kernel.Dot(b.across, gradient)
		}
		for j, b := range m.bends {
			kernel.Axpy(float32(shares[j]), b.along, gradient)
		}
		kernel.Scale(-1, gradient)
		kernel.Axpy(1, w.Row(i), gradient)
	}
}

// recentre moves the centre so that the forces on some points cancel. Any force that
// is common to all would be paid for in shorter steps.
func (m *metric) recentre(w, forces kernel.Matrix) {
	shift := meanRow(forces)
	kernel.Axpy(1, shift, m.centre)
	addToRows(w, -1, shift)
	addToRows(forces, -1, shift)
}

func addToRows(rows kernel.Matrix, factor float32, x []float32) {
	for i := range rows.Rows {
		kernel.Axpy(factor, x, rows.Row(i))
	}
}

func meanRow(rows kernel.Matrix) []float32 {
	mean := make([]float32, rows.Cols)
	for i := range rows.Rows {
		kernel.Axpy(1/float32(rows.Rows), rows.Row(i), mean)
	}
	return mean
}
