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

func multiplyLanes(dst, x, y *float32, l *[8]int, scalar bool) {
	switch {
	case active == avx512 && scalar:
		scalarProductsAVX512(dst, x, y, l)
	case active == avx512:
		laneProductsAVX512(dst, x, y, l)
	case scalar:
		scalarProductsAVX2(dst, x, y, l)
	default:
		laneProductsAVX2(dst, x, y, l)
	}
}

func expChunk(x *float32, n int) {
	if active == avx512 {
		expAVX512(x, n)
	} else {
		expAVX2(x, n)
	}
}

func tanhChunk(value, slope, curvature, x *float32, n int) {
	if active == avx512 {
		tanhAVX512(value, slope, curvature, x, n)
	} else {
		tanhAVX2(value, slope, curvature, x, n)
	}
}

func adamChunk(g, mean, square *float32, meanRate, squareRate float32, n int) {
	if active == avx512 {
		adamAVX512(g, mean, square, meanRate, squareRate, n)
	} else {
		adamAVX2(g, mean, square, meanRate, squareRate, n)
	}
}
