package kernel

// Transpose sets dst = srcᵀ. The two must not overlap.
func Transpose(dst, src Matrix) {
	dst.mustFit()
	src.mustFit()
	if dst.Rows != src.Cols || dst.Cols != src.Rows {
		panic("kernel: the shapes of a transpose do not agree")
	}
	switch {
	case src.Rows < 8 || src.Cols < 4:
		transposeGo(dst.Data, src.Data, dst.Stride, src.Stride, src.Rows, src.Cols)
	case src.Rows < 16:
		transposeBlocked(dst, src, 8)
	default:
		transposeBlocked(dst, src, 16)
	}
}

func transposeGo(dst, src []float32, dstDown, srcDown, rows, cols int) {
	for i := range rows {
		for j := range cols {
			dst[j*dstDown+i] = src[i*srcDown+j]
		}
	}
}

func transposeBy8Go(dst, src []float32, dstDown, srcDown, rows, cols int) {
	transposeGo(dst, src, dstDown, srcDown, rows, cols)
}

func transposeBy16Go(dst, src []float32, dstDown, srcDown, rows, cols int) {
	transposeGo(dst, src, dstDown, srcDown, rows, cols)
}

// transposeBlocked moves tiles of height × 4 values, a cache-sized block at a time.
func transposeBlocked(dst, src Matrix, height int) {
	for i, rows := 0, 0; i < src.Rows; i += rows {
		i, rows = nextBlock(i, src.Rows, height)
		for j, cols := 0, 0; j < src.Cols; j += cols {
			j, cols = nextBlock(j, src.Cols, 4)
			if to, from := dst.Data[j*dst.Stride+i:], src.Data[i*src.Stride+j:]; height == 16 {
				transposeBy16(to, from, dst.Stride, src.Stride, rows, cols)
			} else {
				transposeBy8(to, from, dst.Stride, src.Stride, rows, cols)
			}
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
