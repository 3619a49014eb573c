package kernel

// Matrix is a row-major view of float32 values: element (i, j) is
// Data[i*Stride+j]. Copies of a Matrix share their values.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float32
}

// NewMatrix returns a zero matrix whose values start on a cache line.
func NewMatrix(rows, cols int) Matrix {
	return View(rows, cols, Aligned(rows*cols))
}

// Identity returns the n × n identity matrix.
func Identity(n int) Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

// View reads data as a matrix without copying it.
func View(rows, cols int, data []float32) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Row returns row i.
func (m Matrix) Row(i int) []float32 {
	return m.Data[i*m.Stride : i*m.Stride+m.Cols]
}

// RowRange returns rows from, …, to−1.
func (m Matrix) RowRange(from, to int) Matrix {
	if from == to {
		return Matrix{Cols: m.Cols, Stride: m.Stride}
	}
	return Matrix{Rows: to - from, Cols: m.Cols, Stride: m.Stride, Data: m.Data[from*m.Stride : (to-1)*m.Stride+m.Cols]}
}

// ColRange returns columns from, …, to−1.
func (m Matrix) ColRange(from, to int) Matrix {
	if m.Rows == 0 {
		return Matrix{Cols: to - from, Stride: m.Stride}
	}
	return Matrix{Rows: m.Rows, Cols: to - from, Stride: m.Stride, Data: m.Data[from : (m.Rows-1)*m.Stride+to]}
}

// Reshape makes m a rows × cols workspace of unspecified values. It allocates
// only when m has never been that large.
func (m *Matrix) Reshape(rows, cols int) {
	if cap(m.Data) < rows*cols {
		m.Data = Aligned(rows * cols)
	}
	*m = View(rows, cols, m.Data)
}

// Clear sets every element to zero.
func (m Matrix) Clear() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom overwrites m with source, which has the same shape.
func (m Matrix) CopyFrom(source Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), source.Row(i))
	}
}
