package atlas

import (
	"slices"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// linearModel is a chart as one sample sees it. The scans so far enter as a Gaussian
// around their MAP point ẑ, with the Hessian P. Those of a design add the Hessian F.
type linearModel struct {
	chart   *Chart
	days    []int
	scans   int
	factors []float32
	offset  []float32 // z − ẑ; nil for the Linear estimator

	past, future, both, covariance, product kernel.Matrix
	before                                  float64 // the term of P alone
	pricer                                  laplace.Pricer
}

func newLinearModel(c *Chart, days []int, scans int, factors []float32, sample int) (m *linearModel, err error) {
	square := func() kernel.Matrix { return kernel.NewMatrix(c.Rank, c.Rank) }
	m = &linearModel{chart: c, days: days, scans: scans, factors: factors, past: square(), future: square(), both: square()}
	if c.offsets.Rows > 0 {
		m.offset, m.covariance, m.product = c.offsets.Row(sample), square(), square()
	}
	for k := range scans {
		kernel.Axpy(factors[k], c.hessians.Row(k), m.past.Data)
	}
	m.before, err = m.term(m.past)
	return m, err
}

// term returns ½ log det(I + H). For the MAP estimator it adds ½ trace Σ, which makes it the
// eigenvalue term up to a constant, and leaves Σ = (I + H)⁻¹ in covariance.
func (m *linearModel) term(hessian kernel.Matrix) (float64, error) {
	term, err := m.pricer.Invert(hessian, m.covariance)
	for i := range m.covariance.Rows {
		term += float64(m.covariance.Row(i)[i]) / 2
	}
	return term, err
}

// addedGain takes the pull Jᵀε of the noise on the design's scans, or nil for the mean over all noise.
func (m *linearModel) addedGain(d design.Design, pull []float32) (float64, error) {
	m.future.Clear()
	for _, day := range d.Days[m.scans:] {
		k := slices.Index(m.days, day)
		kernel.Axpy(m.factors[k], m.chart.hessians.Row(k), m.future.Data)
	}
	m.both.CopyFrom(m.past)
	kernel.Axpy(1, m.future.Data, m.both.Data)
	after, err := m.term(m.both)
	if m.offset == nil || err != nil {
		return after - m.before, err
	}
	return after - m.before + m.addedMAPTerm(pull), nil
}

// addedMAPTerm returns ½‖ẑ + s‖² − ½‖ẑ‖² for the step s = Σ(F(z − ẑ) + Jᵀε) of the MAP point.
// Over all noise, the last part adds ½ trace ΣFΣ.
func (m *linearModel) addedMAPTerm(pull []float32) (term float64) {
	force := times(m.future, m.offset)
	if pull != nil {
		kernel.Axpy(1, pull, force)
	} else {
		kernel.Mul(m.product, m.covariance, m.future)
		term = kernel.Dot(m.product.Data, m.covariance.Data) / 2
	}
	step := times(m.covariance, force)
	return term + kernel.Dot(m.chart.centre, step) + kernel.Dot(step, step)/2
}

func times(m kernel.Matrix, x []float32) []float32 {
	product := make([]float32, m.Rows)
	for i := range product {
		product[i] = float32(kernel.Dot(m.Row(i), x))
	}
	return product
}
