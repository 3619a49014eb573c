package sparse

import "github.com/sboed/sboed/numerics/kernel"

// entries returns the rows and values of column j, the diagonal first.
func (l *Cholesky) entries(j int) ([]int32, []float64) {
	return l.column(j), l.values[l.start[j]:l.start[j+1]]
}

// MulLower sets x = Lx.
func (l *Cholesky) MulLower(x []float64) {
	for j := l.size() - 1; j >= 0; j-- {
		rows, values := l.entries(j)
		addScaled(x, rows[1:], values[1:], x[j])
		x[j] *= values[0]
	}
}

// MulUpper sets x = Lᵀx.
func (l *Cholesky) MulUpper(x []float64) {
	for j := range l.size() {
		rows, values := l.entries(j)
		x[j] = dot(x, rows, values)
	}
}

// SolveLower sets x = L⁻¹x.
func (l *Cholesky) SolveLower(x []float64) {
	for j := range l.size() {
		rows, values := l.entries(j)
		x[j] /= values[0]
		addScaled(x, rows[1:], values[1:], -x[j])
	}
}

// SolveUpper sets x = L⁻ᵀx.
func (l *Cholesky) SolveUpper(x []float64) {
	for j := l.size() - 1; j >= 0; j-- {
		rows, values := l.entries(j)
		x[j] = (x[j] - dot(x, rows[1:], values[1:])) / values[0]
	}
}

func dot(x []float64, rows []int32, values []float64) float64 {
	sum := 0.0
	for e, i := range rows {
		sum += values[e] * x[i]
	}
	return sum
}

func addScaled(x []float64, rows []int32, values []float64, scale float64) {
	for e, i := range rows {
		x[i] += scale * values[e]
	}
}

// Upper returns the sweep whose Apply multiplies by Lᵀ, and whose
// ApplyTransposed multiplies by L.
func (l *Cholesky) Upper() *kernel.Sweep {
	return compile(l.size(), ascending, func(p *panel, j int) {
		rows, values := l.entries(j)
		p.set(j, rows, values)
	})
}

// Inverse multiplies fields by A⁻¹.
type Inverse struct{ backward *kernel.Sweep }

// Inverse compiles the back substitution x_j ← (x_j − Σ L_ij x_i) / L_jj. Rows
// of the same panel are substituted into each other here, once, so that a panel
// is a plain product.
func (l *Cholesky) Inverse() Inverse {
	return Inverse{compile(l.size(), descending, func(p *panel, j int) {
		rows, values := l.entries(j)
		p.add(j, int32(j), 1/values[0])
		for e, i := range rows[1:] {
			if weight := -values[e+1] / values[0]; p.holds(int(i)) {
				p.addRow(j, int(i), weight)
			} else {
				p.add(j, i, weight)
			}
		}
	})}
}

// Apply sets x = A⁻¹x = L⁻ᵀL⁻¹x.
func (a Inverse) Apply(x kernel.Field) {
	a.backward.ApplyTransposed(x)
	a.backward.Apply(x, x)
}
