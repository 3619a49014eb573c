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
	if active == plainGo || rows == 0 || cols == 0 {
		addProductsGo(dst, x, y, rows, cols)
		return
	}
	groups, chunk := cols/vectorGroup, rows
	if rows*cols > vectorChunk {
		chunk = max(1, vectorChunk/cols)
	}
	for i := 0; i < rows; i += chunk {
		n := min(chunk, rows-i)
		// The inner loop is the one that sums, or else the longer run in memory.
		var loops [8]int
		down, across := (*[4]int)(loops[:4]), (*[4]int)(loops[4:])
		if groups == 1 || dstDown == 0 {
			down, across = across, down
		}
		down[0], down[1], down[2], down[3] = n, 4*dstDown, 4*xDown, 4*yDown
		across[0], across[1], across[2], across[3] = groups, 4*dstAcross, 4*xAcross, 4*yAcross
		multiplyLanes(&dst.Data[i*dstDown], &x.Data[i*xDown], &y.Data[i*yDown], &loops, y.Cols == 1)
	}
}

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

func addProductsGo(dst, x, y Matrix, rows, cols int) {
	for i := range rows {
		sums, left, right := dst.Row(i%dst.Rows), x.Row(i%x.Rows), y.Row(i%y.Rows)
		for j := range cols {
			sums[j%len(sums)] += left[j%len(left)] * right[j%len(right)]
		}
	}
}
