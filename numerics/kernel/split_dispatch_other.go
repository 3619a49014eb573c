//go:build !amd64 || purego

package kernel

func stencilRows(dst, x, y, z Field, rows []uint32, width int, c *[4]PerLane) {
	stencilRowsGo(dst, x, y, z, rows, width, c)
}
func logistic(dst, u, rate Field, l *Logistic) { logisticGo(dst, u, rate, l) }
func logisticTangent(du, dm Field, r Reaction, l, change *Logistic) {
	logisticTangentGo(du, dm, r, l, change)
}
func logisticAdjoint(w, dm Field, r Reaction, weights []float32, l, change *Logistic) {
	logisticAdjointGo(w, dm, r, weights, l, change)
}
func mix(dst, x Field, y, weights []float32, factors *[2]PerLane) { mixGo(dst, x, y, weights, factors) }
func weightedDots(x Field, y, weights []float32, sums *PerLane)   { weightedDotsGo(x, y, weights, sums) }
