//go:build !purego

package kernel

func multiplyPanel(p *panel) {
	if active == avx512 {
		panelAVX512(p.c, p.a, p.b, p.rows, p.cols, p.depth, p.cDown, p.aDown, p.aAcross, p.bDown, p.add)
	} else {
		panelAVX2(p.c, p.a, p.b, p.rows, p.cols, p.depth, p.cDown, p.aDown, p.aAcross, p.bDown, p.add)
	}
}

func transposeTiles(height int, dst, src *float32, dstDown, srcDown, rows, cols int) {
	if height == 16 {
		transposeAVX512(dst, src, dstDown, srcDown, rows, cols)
	} else {
		transposeAVX2(dst, src, dstDown, srcDown, rows, cols)
	}
}

func dotChunk(x, y *float32, n int) float64 {
	if active == avx512 {
		return dotAVX512(x, y, n)
	}
	return dotAVX2(x, y, n)
}

func axpyChunk(alpha float32, x, y *float32, n int) {
	if active == avx512 {
		axpyAVX512(alpha, x, y, n)
	} else {
		axpyAVX2(alpha, x, y, n)
	}
}

func scaleChunk(alpha float32, x *float32, n int) {
	if active == avx512 {
		scaleAVX512(alpha, x, n)
	} else {
		scaleAVX2(alpha, x, n)
	}
}
