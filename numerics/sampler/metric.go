package sampler

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// faint is an eigenvalue that changes a direction's scale by too little to matter.
	faint = 0.1
	// A metric takes more eigenpairs, up to mostRank, while its last is above stiff.
	stiff               = 1
	leastRank, mostRank = 2 * kernel.Lanes, 16 * kernel.Lanes
)

// metric is a Gaussian N(centre, (I + H)⁻¹) that resembles the posterior. Chains move
// in w = (I + H)^½ (z − centre), where it is N(0, I). A poor one slows them, and no more.
type metric struct {
	centre  []float32
	values  []float64
	vectors kernel.Matrix
	along   kernel.Matrix
}

func newMetric(p *laplace.Posterior) *metric {
	count := 0
	for count < len(p.Eigenvalues) && p.Eigenvalues[count] > faint {
		count++
	}
	return &metric{centre: p.MAP, values: p.Eigenvalues[:count], vectors: p.Eigenvectors.RowRange(0, count)}
}

// rankAfter returns the rank to ask for next, given the eigenvalues of the last time.
func rankAfter(eigenvalues []float64) int {
	rank := 0
	for rank < len(eigenvalues) && eigenvalues[rank] > stiff/2. {
		rank++
	}
	if rank == len(eigenvalues) && rank > 0 && eigenvalues[rank-1] > stiff {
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

// whiten sets w for the points z.
func (m *metric) whiten(w, z kernel.Matrix) {
	w.CopyFrom(z)
	addToRows(w, -1, m.centre)
	m.scale(w, 0.5)
}

// colour undoes whiten.
func (m *metric) colour(z, w kernel.Matrix) {
	z.CopyFrom(w)
	m.scale(z, -0.5)
	addToRows(z, 1, m.centre)
}

// recentre moves the centre to where the cost's gradient would vanish if it were
// linear: z̄ − (I + H)⁻¹ḡ. The mean of the points alone would leave their scatter in
// every direction, as a force that chains pay for in shorter steps.
func (m *metric) recentre(points, gradients kernel.Matrix) {
	step := kernel.View(1, points.Cols, meanRow(gradients))
	m.scale(step, -0.5)
	m.scale(step, -0.5)
	m.centre = meanRow(points)
	kernel.Axpy(-1, step.Data, m.centre)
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
