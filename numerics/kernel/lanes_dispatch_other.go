//go:build !amd64 || purego

package kernel

func gather(dst, src Field, b sweepBlock)            { gatherGo(dst, src, b) }
func scatter(x Field, b sweepBlock)                  { scatterGo(x, b) }
func extrapolate(dst, a, b, c Field)                 { extrapolateGo(dst, a, b, c) }
func grow(dst, previous, rate, u Field)              { growGo(dst, previous, rate, u) }
func addSquares(sums *[2][Lanes]float32, a, b Field) { addSquaresGo(sums, a, b) }

func growTangent(dst, previous, du, dm Field, r Reaction) { growTangentGo(dst, previous, du, dm, r) }
func growAdjoint(w, previous, du, dm Field, r Reaction)   { growAdjointGo(w, previous, du, dm, r) }
