package main

import (
	"fmt"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

// transposeTiles is the transpose of whole tiles of height × 4 values.
func transposeTiles(height int) simd.Kernel {
	return simd.Kernel{
		Name:       fmt.Sprint("transposeBy", height),
		Parameters: "dst, src []float32, dstDown, srcDown, rows, cols int",
		Body:       func(f *simd.Func) { transposeStrips(f, min(height, f.Width)) },
	}
}

// transposeStrips turns strips of src, of at most Width rows, into columns of dst.
func transposeStrips(f *simd.Func, height int) {
	store := func(at simd.Mem, v simd.Vec) { f.Store(at, v) }
	if height < f.Width {
		store = f.Tail(f.Number(height)).Store
	}
	dst, src := f.Arg("dst"), f.Arg("src")
	dstDown, srcDown := f.Times(f.Arg("dstDown"), 4), f.Times(f.Arg("srcDown"), 4)
	threeDown := f.Times(srcDown, 3)
	f.CountDown(f.Arg("rows"), height, func() {
		to := f.Address(simd.At(dst))
		bases := make([]simd.Int, height/4) // each reaches four rows of src
		for q := range bases {
			bases[q] = f.Address(simd.At(src))
			f.Step(src, srcDown)
			f.Step(src, threeDown)
		}
		f.CountDown(f.Arg("cols"), 4, func() {
			var in [4]simd.Vec // quad q of in[r] is from row 4q+r
			for r, at := range []simd.Mem{{}, {Index: srcDown}, {Index: srcDown, Scale: 2}, {Index: threeDown}} {
				var quads []simd.Mem
				for _, at.Base = range bases {
					quads = append(quads, at)
				}
				in[r] = f.LoadQuads(quads)
			}
			for _, out := range f.TransposeQuads(in) {
				store(simd.At(to), out)
				f.Step(to, dstDown)
			}
			for _, base := range bases {
				f.Advance(base, 16)
			}
		})
		f.Advance(dst, 4*height)
	})
}
