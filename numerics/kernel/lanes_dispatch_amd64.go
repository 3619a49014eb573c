//go:build !purego

package kernel

func gather(dst, src Field, b sweepBlock) {
	if active == plainGo {
		gatherGo(dst, src, b)
		return
	}
	byLevel(gatherAVX512, gatherAVX2)(dst, src, b.panels, b.columns, b.weights)
}

func scatter(x Field, b sweepBlock) {
	if active == plainGo {
		scatterGo(x, b)
		return
	}
	byLevel(scatterAVX512, scatterAVX2)(x, b.panels, b.columns, b.weights)
}

func extrapolate(dst, a, b, c Field) {
	if active == plainGo {
		extrapolateGo(dst, a, b, c)
		return
	}
	byLevel(extrapolateAVX512, extrapolateAVX2)(dst, a, b, c)
}

func grow(dst, previous, rate, u Field) {
	if active == plainGo {
		growGo(dst, previous, rate, u)
		return
	}
	byLevel(growAVX512, growAVX2)(dst, previous, rate, u)
}

func growTangent(dst, previous, du, dm Field, r Reaction) {
	switch {
	case active == plainGo:
		growTangentGo(dst, previous, du, dm, r)
	case r.isSharedOver(dst):
		byLevel(growTangentSharedAVX512, growTangentSharedAVX2)(dst, previous, du, dm, r.Rate, r.U)
	default:
		byLevel(growTangentAVX512, growTangentAVX2)(dst, previous, du, dm, r.Rate, r.U)
	}
}

func growAdjoint(w, previous, du, dm Field, r Reaction) {
	switch {
	case active == plainGo:
		growAdjointGo(w, previous, du, dm, r)
	case r.isSharedOver(w):
		byLevel(growAdjointSharedAVX512, growAdjointSharedAVX2)(w, previous, du, dm, r.Rate, r.U)
	default:
		byLevel(growAdjointAVX512, growAdjointAVX2)(w, previous, du, dm, r.Rate, r.U)
	}
}

// addSquares calls the assembly by name, so that sums stays on the stack.
func addSquares(sums *[2][Lanes]float32, a, b Field) {
	switch active {
	case avx512:
		addSquaresAVX512(sums, a, b)
	case avx2:
		addSquaresAVX2(sums, a, b)
	default:
		addSquaresGo(sums, a, b)
	}
}

func byLevel[Kernel any](forAVX512, forAVX2 Kernel) Kernel {
	if active == avx512 {
		return forAVX512
	}
	return forAVX2
}
