package main

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

// heights lists the rows of c that tiles keep in registers, tallest first. A
// narrow tile must be taller to hide the latency of its multiply-adds.
func heights(vectors int) []int {
	if vectors == 1 {
		return []int{12, 8, 6, 4, 2, 1}
	}
	return []int{6, 4, 2, 1}
}

// panel holds the registers that outlive a tile. Strides count bytes.
type panel struct {
	*simd.Func
	call, c, a, rows               simd.Int
	aDown, twoDown, aAcross, bDown simd.Int

	vectors int        // across a tile
	tail    *simd.Tail // the columns of the last vector, unless it is whole
}

func (p panel) field(name string) simd.Int  { return p.LoadInt(simd.Member(p.call, "panel", name), 8) }
func (p panel) stride(name string) simd.Int { return p.Times(p.field(name), 4) }

func multiplyPanel(f *simd.Func) {
	p := panel{Func: f, call: f.Arg("p")}
	p.c, p.a, p.rows = p.field("c"), p.field("a"), p.field("rows")
	p.aDown, p.aAcross, p.bDown = p.stride("aDown"), p.stride("aAcross"), p.stride("bDown")
	p.twoDown = f.Address(simd.Mem{Base: p.aDown, Index: p.aDown})
	p.narrowest(1)
}

// narrowest chooses the least number of vectors, from this one on, that holds
// the columns.
func (p panel) narrowest(vectors int) {
	if p.vectors = vectors; vectors == p.TileVectors {
		p.column()
		return
	}
	p.If(simd.Less(p.field("cols"), simd.Literal(vectors*p.Width+1)), p.column, func() { p.narrowest(vectors + 1) })
}

// column walks down c, each time with the tallest tile that fits. Without
// masks, only a panel of one vector can be ragged.
func (p panel) column() {
	if p.Masks || p.vectors == 1 {
		p.tail = new(p.Tail(p.Address(simd.At(p.field("cols")).Plus(-(p.vectors - 1) * p.Width))))
	}
	for _, rows := range heights(p.vectors) {
		p.While(simd.AtLeast(p.rows, simd.Literal(rows)), func() {
			p.tile(rows)
			p.Step(p.a, p.Times(p.aDown, rows))
			p.Advance(p.rows, -rows)
		})
	}
}

// tile computes some rows of c and moves c below them.
func (p panel) tile(rows int) {
	sums := make([][]simd.Vec, rows)
	for i := range sums {
		sums[i] = p.Zeros(p.vectors)
	}
	p.accumulate(sums)
	cDown := p.stride("cDown")
	p.If(simd.AtLeast(p.LoadInt(simd.Member(p.call, "panel", "add"), 1), simd.Literal(1)), func() {
		c := p.Address(simd.At(p.c))
		for _, row := range sums {
			for v, old := range p.loadRow(simd.At(c)) {
				p.Increase(row[v], old)
			}
			p.Step(c, cDown)
		}
	}, nil)
	for _, row := range sums {
		p.storeRow(simd.At(p.c), row)
		p.Step(p.c, cDown)
	}
}

// accumulate adds the outer product of each column of a and row of b to sums.
func (p panel) accumulate(sums [][]simd.Vec) {
	bases := []simd.Int{p.Address(simd.At(p.a))} // each reaches three rows of a
	for 3*len(bases) < len(sums) {
		next := p.Address(simd.Mem{Base: bases[len(bases)-1], Index: p.twoDown})
		p.Step(next, p.aDown)
		bases = append(bases, next)
	}
	b := p.field("b")
	p.CountDown(p.field("depth"), 1, func() {
		right := p.loadRow(simd.At(b))
		for i, row := range sums {
			left := simd.Mem{Base: bases[i/3], Index: []simd.Int{{}, p.aDown, p.twoDown}[i%3]}
			p.Scalars(left, 1)[0](row, right)
		}
		for _, base := range bases {
			p.Step(base, p.aAcross)
		}
		p.Step(b, p.bDown)
	})
}

func (p panel) loadRow(at simd.Mem) []simd.Vec {
	if p.tail == nil {
		return p.LoadRow(at, p.vectors)
	}
	whole := p.vectors - 1
	return slices.Concat(p.LoadRow(at, whole), []simd.Vec{p.tail.Load(at.Plus(whole * p.Bytes()))})
}

func (p panel) storeRow(at simd.Mem, row []simd.Vec) {
	if p.tail == nil {
		p.Store(at, row...)
		return
	}
	whole := p.vectors - 1
	p.Store(at, row[:whole]...)
	p.tail.Store(at.Plus(whole*p.Bytes()), row[whole])
}
