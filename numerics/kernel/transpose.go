package kernel

// Transpose sets dst = srcᵀ. The two must not overlap.
func Transpose(dst, src Matrix) {
	dst.mustFit()
	src.mustFit()
	if dst.Rows != src.Cols || dst.Cols != src.Rows {
		panic("kernel: the shapes of a transpose do not agree")
	}
	switch {
	case active == plainGo || src.Rows < 8 || src.Cols < 4:
		transposeGo(dst, src)
	case active == avx2 || src.Rows < 16:
		transposeBlocked(dst, src, 8)
	default:
		transposeBlocked(dst, src, 16)
	}
}

func transposeGo(dst, src Matrix) {
	for i := range src.Rows {
		for j := range src.Cols {
			dst.Data[j*dst.Stride+i] = src.Data[i*src.Stride+j]
		}
	}
}

// transposeBlocked moves tiles of height × 4 values, a cache-sized block at a time.
func transposeBlocked(dst, src Matrix, height int) {
	for i, rows := 0, 0; i < src.Rows; i += rows {
		i, rows = nextBlock(i, src.Rows, height)
		for j, cols := 0, 0; j < src.Cols; j += cols {
			j, cols = nextBlock(j, src.Cols, 4)
			transposeTiles(height, &dst.Data[j*dst.Stride+i], &src.Data[i*src.Stride+j], 4*dst.Stride, 4*src.Stride, rows, cols)
		}
	}
}

// nextBlock returns a run of whole tiles that starts at from. A ragged last
// tile steps back to overlap the one before it.
func nextBlock(from, end, tile int) (start, length int) {
	const block = 128
	start = min(from, end-tile)
	return start, min(block, end-start) &^ (tile - 1)
}
