package kernel

// AddProducts sets dst += x·y element by element, repeating the smaller
// operands and summing into a smaller dst:
//
//	dst[i mod rows][j mod cols] += x[i mod rows][j mod cols] · y[i mod rows][j mod cols]
//
// for every i and j of the largest shape. An operand has one row or all of them,
// and 16 columns or all of them, which are a multiple of 16. Y may also have one column.
func AddProducts(dst, x, y Matrix) {
	rows, cols := max(dst.Rows, x.Rows, y.Rows), max(dst.Cols, x.Cols, y.Cols)
	if cols%vectorGroup != 0 || dst.Cols == 1 || x.Cols == 1 {
		panic("kernel: the columns of an elementwise product are not whole groups")
	}
	dstDown, dstAcross := dst.repeatedTo(rows, cols)
	xDown, xAcross := x.repeatedTo(rows, cols)
	yDown, yAcross := y.repeatedTo(rows, cols)
	if rows == 0 || cols == 0 {
		return
	}
	groups, chunk := cols/vectorGroup, rows
	if rows*cols > vectorChunk {
		chunk = max(1, vectorChunk/cols)
	}
	for i := 0; i < rows; i += chunk {
		// The inner loop is the one that sums, or else the longer run in memory.
		var loops [2]loop
		down, across := &loops[0], &loops[1]
		if groups == 1 || dstDown == 0 {
			down, across = across, down
		}
		down.count, down.dst, down.x, down.y = min(chunk, rows-i), dstDown, xDown, yDown
		across.count, across.dst, across.x, across.y = groups, dstAcross, xAcross, yAcross
		if y.Cols == 1 {
			addScalarProducts(dst.Data[i*dstDown:], x.Data[i*xDown:], y.Data[i*yDown:], &loops)
		} else {
			addLaneProducts(dst.Data[i*dstDown:], x.Data[i*xDown:], y.Data[i*yDown:], &loops)
		}
	}
}

// loop visits count groups of each operand, which lie these strides apart.
type loop struct{ count, dst, x, y int }

// repeatedTo returns the steps to the next row and to the next group of columns
// when m stands for a matrix of the given shape.
func (m *Matrix) repeatedTo(rows, cols int) (down, across int) {
	m.mustFit()
	if m.Rows != rows && m.Rows != 1 || m.Cols != cols && m.Cols != vectorGroup && m.Cols != 1 {
		panic("kernel: the shapes of an elementwise product do not agree")
	}
	if m.Rows > 1 {
		down = m.Stride
	}
	if m.Cols > vectorGroup {
		across = vectorGroup
	}
	return down, across
}

// eachGroup runs an outer and an inner loop, and visits the offsets of the operands.
func eachGroup(loops *[2]loop, visit func(dst, x, y int)) {
	outer, inner := loops[0], loops[1]
	for i := range outer.count {
		for j := range inner.count {
			visit(i*outer.dst+j*inner.dst, i*outer.x+j*inner.x, i*outer.y+j*inner.y)
		}
	}
}

func addLaneProductsGo(dst, x, y []float32, loops *[2]loop) {
	eachGroup(loops, func(i, j, k int) {
		sums, x, y := (*PerLane)(dst[i:]), (*PerLane)(x[j:]), (*PerLane)(y[k:])
		for lane := range sums {
			sums[lane] += x[lane] * y[lane]
		}
	})
}

func addScalarProductsGo(dst, x, y []float32, loops *[2]loop) {
	eachGroup(loops, func(i, j, k int) { axpyGo(y[k], x[j:j+vectorGroup], dst[i:]) })
}
