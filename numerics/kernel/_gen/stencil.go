package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

var stencilKernels = []simd.Kernel{{
	Name: "stencilRows", Parameters: "dst, x, y, z Field, rows []uint32, width int, c *[4]PerLane",
	Flush: true, Body: stencilRows,
}}

// pairBytes is the size of a column and its weight.
const pairBytes = 8

// stencil walks rows that are a node and then pairs of a column and a weight.
type stencil struct {
	*simd.Func
	dst, x, y, z, rows, end simd.Int
}

// stencilRows has no inner loop for the widths of voxel meshes in 3D and 2D.
func stencilRows(f *simd.Func) {
	s := stencil{Func: f, dst: f.Arg("dst"), x: f.Arg("x"), y: f.Arg("y"), z: f.Arg("z"), rows: f.Arg("rows")}
	s.end = f.Address(simd.Mem{Base: s.rows, Index: f.Len("rows"), Scale: 4})
	width := f.Arg("width")
	fixed := func(n int) func() {
		return func() { s.eachRow(func(addPairs func(int)) { addPairs(n) }) }
	}
	anyWidth := func() {
		s.eachRow(func(addPairs func(int)) {
			f.CountDown(f.Address(simd.At(width)), 2, func() { addPairs(2) })
		})
	}
	f.If(simd.Equal(width, simd.Literal(6)), fixed(6), func() {
		f.If(simd.Equal(width, simd.Literal(4)), fixed(4), anyWidth)
	})
}

// eachRow emits the loop over rows. walk consumes all the pairs of one.
func (s stencil) eachRow(walk func(addPairs func(n int))) {
	s.Repeat(simd.Less(s.rows, s.end), func() {
		row := s.LoadInt(simd.At(s.rows), 4)
		centre, sums := loadNode(s.Func, simd.Mem{Base: s.x, Index: row}), s.Zeros(parts(s.Func))
		s.Advance(s.rows, 4)
		walk(func(n int) {
			for k := range n {
				pair := simd.At(s.rows).Plus(k * pairBytes)
				differences := loadNode(s.Func, named(s.Func, s.x, pair))
				for part, v := range differences {
					differences[part] = s.Sub(v, centre[part])
				}
				s.Scalars(pair.Plus(4), 1)[0](sums, differences)
			}
			s.Advance(s.rows, n*pairBytes)
		})
		y, z := s.Resolve(simd.Mem{Base: s.y, Index: row}), s.Resolve(simd.Mem{Base: s.z, Index: row})
		for part, sum := range sums {
			offset := part * s.Bytes()
			v := s.Mul(centre[part], s.Coefficient("c", offset))
			v = s.MulAdd(s.Load(y.Plus(offset)), s.Coefficient("c", nodeBytes+offset), v)
			v = s.MulAdd(s.Load(z.Plus(offset)), s.Coefficient("c", 2*nodeBytes+offset), v)
			sums[part] = s.MulAdd(sum, s.Coefficient("c", 3*nodeBytes+offset), v)
		}
		s.Store(simd.Mem{Base: s.dst, Index: row}, sums...)
	})
}
