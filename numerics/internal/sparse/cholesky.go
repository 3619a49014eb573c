package sparse

import (
	"fmt"
	"math"
	"slices"
)

// Pattern is where the Cholesky factors of the matrices on one Graph have
// their entries.
type Pattern struct {
	start []int
	rows  []int32 // of column j: rows[start[j]:start[j+1]], ascending from j
}

// Analyze finds the pattern of the factor. Column j has the rows of column j of
// the matrix and those of its children in the elimination tree.
func Analyze(g *Graph) *Pattern {
	n := g.Size()
	p := &Pattern{start: make([]int, 1, n+1)}
	children := make([][]int32, n)
	seenIn := slices.Repeat([]int{-1}, n)
	var column []int32
	for j := range n {
		column = column[:0]
		include := func(rows []int32) {
			for _, i := range rows {
				if int(i) >= j && seenIn[i] != j {
					seenIn[i] = j
					column = append(column, i)
				}
			}
		}
		for _, child := range children[j] {
			include(p.column(int(child)))
		}
		include(g.row(j))
		slices.Sort(column)
		if len(column) > 1 {
			children[column[1]] = append(children[column[1]], int32(j))
		}
		p.rows = append(p.rows, column...)
		p.start = append(p.start, len(p.rows))
	}
	return p
}

// Entries returns the number of entries of the factor.
func (p *Pattern) Entries() int { return len(p.rows) }

func (p *Pattern) size() int            { return len(p.start) - 1 }
func (p *Pattern) column(j int) []int32 { return p.rows[p.start[j]:p.start[j+1]] }

// Cholesky is the lower triangular L of A = LLᵀ.
type Cholesky struct {
	*Pattern
	values []float64
}

// Factorize computes L column by column, each from the earlier columns that
// have an entry in its row.
func (p *Pattern) Factorize(a *Symmetric) (*Cholesky, error) {
	n := p.size()
	l := &Cholesky{Pattern: p, values: make([]float64, len(p.rows))}
	sum := make([]float64, n)
	next := slices.Clone(p.start) // each column's first entry that is still needed
	waiting := newRowLists(n)
	advance := func(k int) {
		if next[k]++; next[k] < p.start[k+1] {
			waiting.push(int(p.rows[next[k]]), k)
		}
	}
	for j := range n {
		for k, i := range a.row(j) {
			sum[i] = a.values[a.start[j]+k]
		}
		for k := waiting.pop(j); k >= 0; k = waiting.pop(j) {
			rows := p.rows[next[k]:p.start[k+1]]
			if first := k - k%groupColumns; first+groupColumns > j || !p.isGroup(first) {
				values := l.tail(k, len(rows))
				addScaled(sum, rows, values, -values[0])
			} else if k == first {
				l.subtractGroup(sum, rows, first)
			}
			advance(k)
		}
		if !(sum[j] > 0) || math.IsInf(sum[j], 0) {
			return nil, fmt.Errorf("the matrix is not positive definite: pivot %d is %g", j, sum[j])
		}
		scale := 1 / math.Sqrt(sum[j])
		for e, i := range p.column(j) {
			l.values[p.start[j]+e], sum[i] = sum[i]*scale, 0
		}
		advance(j)
	}
	return l, nil
}

// groupColumns is how many columns with the same rows are subtracted in one pass.
// Separators, where nearly all the work is, consist of such columns.
const groupColumns = 4

// isGroup reports whether the columns from first on differ only in their diagonals.
func (p *Pattern) isGroup(first int) bool {
	for k := first; k < first+groupColumns-1; k++ {
		if column := p.column(k); len(column) != len(p.column(k+1))+1 || int(column[1]) != k+1 {
			return false
		}
	}
	return true
}

// tail returns the last values of column k.
func (l *Cholesky) tail(k, length int) []float64 {
	return l.values[l.start[k+1]-length:][:length]
}

func (l *Cholesky) subtractGroup(sum []float64, rows []int32, first int) {
	n := len(rows)
	a, b, c, d := l.tail(first, n), l.tail(first+1, n), l.tail(first+2, n), l.tail(first+3, n)
	a0, b0, c0, d0 := a[0], b[0], c[0], d[0]
	for e, i := range rows {
		sum[i] -= a0*a[e] + b0*b[e] + c0*c[e] + d0*d[e]
	}
}

// rowLists links the columns whose next entry is in the same row.
type rowLists struct{ head, link []int }

func newRowLists(n int) rowLists {
	return rowLists{head: slices.Repeat([]int{-1}, n), link: make([]int, n)}
}

func (r rowLists) push(row, column int) { r.link[column], r.head[row] = r.head[row], column }

func (r rowLists) pop(row int) int {
	column := r.head[row]
	if column >= 0 {
		r.head[row] = r.link[column]
	}
	return column
}
