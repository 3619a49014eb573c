package kernel

// panel is one call of a kernel: c = ab or c += ab, for a b that is at most one
// tile wide.
type panel struct {
	c, a, b                      []float32
	rows, cols, depth            int
	cDown, aDown, aAcross, bDown int
	add                          bool
}

// multiplyPanelGo sets c_ij to Σ_k a_ik b_kj, or adds that to it.
func multiplyPanelGo(p *panel) {
	for i := range p.rows {
		row := p.c[i*p.cDown:][:p.cols]
		if !p.add {
			clear(row)
		}
		for k := range p.depth {
			axpyGo(p.a[i*p.aDown+k*p.aAcross], p.b[k*p.bDown:][:p.cols], row)
		}
	}
}
