//go:build !purego

package kernel

import "unsafe"

func (l *Logistic) table() *[3][Lanes]float32 { return (*[3][Lanes]float32)(unsafe.Pointer(l)) }

func stencilRows(dst, x, y, z Field, rows []uint32, width int, c *[4]PerLane) {
	switch active {
	case avx512:
		stencilRowsAVX512(dst, x, y, z, rows, width, c)
	case avx2:
		stencilRowsAVX2(dst, x, y, z, rows, width, c)
	default:
		stencilRowsGo(dst, x, y, z, rows, width, c)
	}
}

func logistic(dst, u, rate Field, l *Logistic) {
	switch {
	case active == avx512:
		logisticAVX512(dst, u, rate, l.table())
	case active == avx2:
		logisticAVX2(dst, u, rate, l.table())
	default:
		logisticGo(dst, u, rate, l)
	}
}

func logisticTangent(du, dm Field, r Reaction, l, change *Logistic) {
	switch {
	case active == avx512 && r.isSharedOver(du):
		logisticTangentSharedAVX512(du, dm, r.U, r.Rate, l.table(), change.table())
	case active == avx512:
		logisticTangentAVX512(du, dm, r.U, r.Rate, l.table(), change.table())
	case active == avx2 && r.isSharedOver(du):
		logisticTangentSharedAVX2(du, dm, r.U, r.Rate, l.table(), change.table())
	case active == avx2:
		logisticTangentAVX2(du, dm, r.U, r.Rate, l.table(), change.table())
	default:
		logisticTangentGo(du, dm, r, l, change)
	}
}

func logisticAdjoint(w, dm Field, r Reaction, weights []float32, l, change *Logistic) {
	switch {
	case active == avx512 && r.isSharedOver(w):
		logisticAdjointSharedAVX512(w, dm, r.U, r.Rate, weights, l.table(), change.table())
	case active == avx512:
		logisticAdjointAVX512(w, dm, r.U, r.Rate, weights, l.table(), change.table())
	case active == avx2 && r.isSharedOver(w):
		logisticAdjointSharedAVX2(w, dm, r.U, r.Rate, weights, l.table(), change.table())
	case active == avx2:
		logisticAdjointAVX2(w, dm, r.U, r.Rate, weights, l.table(), change.table())
	default:
		logisticAdjointGo(w, dm, r, weights, l, change)
	}
}

func mix(dst, x Field, y, weights []float32, factors *[2]PerLane) {
	switch {
	case active == avx512 && len(y) == len(weights):
		mixSharedAVX512(dst, x, y, weights, factors)
	case active == avx512:
		mixAVX512(dst, x, y, weights, factors)
	case active == avx2 && len(y) == len(weights):
		mixSharedAVX2(dst, x, y, weights, factors)
	case active == avx2:
		mixAVX2(dst, x, y, weights, factors)
	default:
		mixGo(dst, x, y, weights, factors)
	}
}

func weightedDots(x Field, y, weights []float32, sums *PerLane) {
	switch {
	case active == avx512 && len(y) == len(weights):
		weightedDotsSharedAVX512(x, y, weights, sums)
	case active == avx512:
		weightedDotsAVX512(x, y, weights, sums)
	case active == avx2 && len(y) == len(weights):
		weightedDotsSharedAVX2(x, y, weights, sums)
	case active == avx2:
		weightedDotsAVX2(x, y, weights, sums)
	default:
		weightedDotsGo(x, y, weights, sums)
	}
}
