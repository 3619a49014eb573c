package kernel

// panel is one call of a kernel: c = ab or c += ab, for a b that is at most one
// tile wide.
type panel struct {
	c, a, b                      []float32
	rows, cols, depth            int
	cDown, aDown, aAcross, bDown int
	add                          bool
}

// multiplyPanelGo sets c_ij to Σ_k a_ik b_kj, or adds that to it. It takes two
// rows at a time, and gives an odd one a spare partner.
func multiplyPanelGo(p *panel) {
	var spare [panelWidth]float32
	for i := 0; i < p.rows; i += 2 {
		upper, lower := p.c[i*p.cDown:][:p.cols], spare[:p.cols]
		left, below := p.a[i*p.aDown:], p.a[i*p.aDown:]
		if i+1 < p.rows {
			lower, below = p.c[(i+1)*p.cDown:][:p.cols], left[p.aDown:]
		}
		if !p.add {
			clear(upper)
			clear(lower)
		}
		k := 0
		for ; k+4 <= p.depth; k += 4 {
			addFourRows(upper, lower, left[k*p.aAcross:], below[k*p.aAcross:], p.b[k*p.bDown:], p.aAcross, p.bDown)
		}
		for ; k < p.depth; k++ {
			axpyGo(left[k*p.aAcross], p.b[k*p.bDown:][:p.cols], upper)
			axpyGo(below[k*p.aAcross], p.b[k*p.bDown:][:p.cols], lower)
		}
	}
}

// addFourRows adds the first four rows of b to upper, with the factors u, and to
// lower, with the factors l. Eight factors are what the registers of amd64 hold.
func addFourRows(upper, lower, u, l, b []float32, across, down int) {
	n := len(upper)
	u0, u1, u2, u3 := u[0], u[across], u[2*across], u[3*across]
	l0, l1, l2, l3 := l[0], l[across], l[2*across], l[3*across]
	b0, b1, b2, b3 := b[:n], b[down:][:n], b[2*down:][:n], b[3*down:][:n]
	for j := range lower[:n] {
		x0, x1, x2, x3 := b0[j], b1[j], b2[j], b3[j]
		upper[j] += u0*x0 + u1*x1 + u2*x2 + u3*x3
		lower[j] += l0*x0 + l1*x1 + l2*x2 + l3*x3
	}
}
