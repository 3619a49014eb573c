package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

// heights lists the rows of c that tiles keep in registers, tallest first and
// ending in none. A row is up to 4 vectors with AVX-512 and 2 with AVX2. A
// narrow tile must be taller to hide the latency of its multiply-adds.
func heights(vectors int) []int {
	if vectors == 1 {
		return []int{12, 8, 6, 4, 2, 1, 0}
	}
	return []int{6, 4, 2, 1, 0}
}

// panel holds the registers that outlive a tile.
type panel struct {
	simd.Set
	c, a, rows                   reg.Register
	cDown, aDown, aAcross, bDown reg.Register
	mask                         reg.Register // the columns of the last vector that exist
}

func argument(name string) reg.Register { return Load(Param(name), GP64()) }

func emitPanel(set simd.Set) {
	TEXT("panel"+set.Name, NOSPLIT, "func(c, a, b *float32, rows, cols, depth, cDown, aDown, aAcross, bDown int, add bool)")
	Pragma("noescape")
	p := panel{
		Set: set, c: argument("c"), a: argument("a"), rows: argument("rows"),
		cDown: argument("cDown"), aDown: argument("aDown"), aAcross: argument("aAcross"), bDown: argument("bDown"),
	}
	cols := argument("cols")
	p.mask = p.lastVectorMask(cols)
	widest := set.Width / 4
	for vectors := 1; vectors < widest; vectors++ {
		CMPQ(cols, U8(vectors*set.Width))
		JLE(LabelRef(tileName(heights(vectors)[0], vectors)))
	}
	for vectors := widest; vectors > 0; vectors-- {
		p.column(vectors)
	}
}

func tileName(rows, vectors int) string { return fmt.Sprintf("tile%dx%d", rows, vectors) }

// lastVectorMask selects the lanes 0, …, (cols−1) mod Width.
func (p panel) lastVectorMask(cols reg.Register) reg.Register {
	last := GP64()
	LEAQ(Mem{Base: cols, Disp: -1}, last)
	ANDQ(U8(p.Width-1), last)
	if p.Set == simd.AVX512 {
		bits, mask := GP64(), K()
		XORQ(bits, bits)
		BTSQ(last, bits)
		LEAQ(Mem{Base: bits, Index: bits, Scale: 1, Disp: -1}, bits)
		KMOVW(bits.As32(), mask)
		return mask
	}
	table := GLOBL("onesThenZeros", RODATA|NOPTR)
	for i := range p.Width {
		DATA(4*i, U32(0xffffffff))
	}
	for i := range p.Width {
		DATA(p.Bytes()+4*i, U32(0))
	}
	start, mask := GP64(), YMM()
	LEAQ(table, start)
	NEGQ(last)
	VMOVUPS(Mem{Base: start, Index: last, Scale: 4, Disp: p.Bytes() - 4}, mask)
	return mask
}

// column walks down c, each time with the tallest tile that fits.
func (p panel) column(vectors int) {
	sizes := heights(vectors)
	for i, rows := range sizes[:len(sizes)-1] {
		Label(tileName(rows, vectors))
		CMPQ(p.rows, U8(rows))
		JL(LabelRef(tileName(sizes[i+1], vectors)))
		p.tile(rows, vectors)
		step := GP64()
		IMUL3Q(U8(rows), p.aDown, step)
		ADDQ(step, p.a)
		SUBQ(U8(rows), p.rows)
		JMP(LabelRef(tileName(rows, vectors)))
	}
	Label(tileName(0, vectors))
	simd.Return()
}

// tile computes rows × vectors of c and moves c below them.
func (p panel) tile(rows, vectors int) {
	name := tileName(rows, vectors)
	sums := make([][]reg.VecVirtual, rows)
	for i := range sums {
		for range vectors {
			sums[i] = append(sums[i], p.Zero())
		}
	}
	p.accumulate(name, sums)

	add := Load(Param("add"), GP8())
	TESTB(add, add)
	JZ(LabelRef(name + "Store"))
	c := GP64()
	MOVQ(p.c, c)
	for _, row := range sums {
		for v := range row {
			VADDPS(p.load(c, v, vectors), row[v], row[v])
		}
		ADDQ(p.cDown, c)
	}
	Label(name + "Store")
	for _, row := range sums {
		p.storeRow(row)
		ADDQ(p.cDown, p.c)
	}
}

// accumulate adds the outer product of each column of a and row of b to sums.
func (p panel) accumulate(name string, sums [][]reg.VecVirtual) {
	b, depth := argument("b"), argument("depth")
	bases := []reg.Register{GP64()} // each reaches three rows of a
	MOVQ(p.a, bases[0])
	for 3*len(bases) < len(sums) {
		next := GP64()
		LEAQ(Mem{Base: bases[len(bases)-1], Index: p.aDown, Scale: 2}, next)
		ADDQ(p.aDown, next)
		bases = append(bases, next)
	}
	Label(name + "Loop")
	right := make([]reg.VecVirtual, len(sums[0]))
	for v := range right {
		right[v] = p.load(b, v, len(right))
	}
	for i, row := range sums {
		from, left := Mem{Base: bases[i/3]}, p.Vector()
		if i%3 > 0 {
			from = from.Idx(p.aDown, uint8(i%3))
		}
		if p.Set == simd.AVX512 && len(row) == 1 {
			VFMADD231PS_BCST(from, right[0], row[0])
			continue
		}
		VBROADCASTSS(from, left)
		for v := range row {
			VFMADD231PS(right[v], left, row[v])
		}
	}
	for _, base := range bases {
		ADDQ(p.aAcross, base)
	}
	ADDQ(p.bDown, b)
	DECQ(depth)
	JNZ(LabelRef(name + "Loop"))
}

// load reads vector v of a row that is vectors long.
func (p panel) load(row reg.Register, v, vectors int) reg.VecVirtual {
	at, values := Mem{Base: row, Disp: v * p.Bytes()}, p.Vector()
	switch {
	case v < vectors-1:
		VMOVUPS(at, values)
	case p.Set == simd.AVX512:
		VMOVUPS_Z(at, p.mask, values)
	default:
		VMASKMOVPS(at, p.mask, values)
	}
	return values
}

func (p panel) storeRow(row []reg.VecVirtual) {
	for v := range row {
		at := Mem{Base: p.c, Disp: v * p.Bytes()}
		switch {
		case v < len(row)-1:
			VMOVUPS(row[v], at)
		case p.Set == simd.AVX512:
			VMOVUPS(row[v], p.mask, at)
		default:
			VMASKMOVPS(row[v], p.mask, at)
		}
	}
}
