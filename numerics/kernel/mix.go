package kernel

// Mix sets dst = weight·(a·x + b·y), with a weight for each node. y is a field,
// or has one value for each node. dst may be x or y.
func Mix(dst Field, weights []float32, a PerLane, x Field, b PerLane, y []float32) {
	factors := [2]PerLane{a, b}
	inPieces(dst, func(lo, hi int) {
		mix(dst[lo:hi], x[lo:hi], pieceOf(y, dst, lo, hi), weights[lo/Lanes:hi/Lanes], &factors)
	})
}

// WeightedDots returns Σ weight·x·y for each lane, with a weight for each node.
// y is a field, or has one value for each node.
func WeightedDots(weights []float32, x Field, y []float32) (sums PerLane) {
	inPieces(x, func(lo, hi int) {
		var part PerLane
		weightedDots(x[lo:hi], pieceOf(y, x, lo, hi), weights[lo/Lanes:hi/Lanes], &part)
		for lane, sum := range part {
			sums[lane] += sum
		}
	})
	return sums
}

// pieceOf returns the values that belong to f[lo:hi].
func pieceOf(values []float32, f Field, lo, hi int) []float32 {
	if len(values) == f.Nodes() {
		return values[lo/Lanes : hi/Lanes]
	}
	return values[lo:hi]
}

// lanesOf returns the values that belong to one node of f.
func lanesOf(values []float32, f Field, node int) PerLane {
	if len(values) == f.Nodes() {
		return Everywhere(values[node])
	}
	return *Field(values).Node(node)
}

func mixGo(dst, x Field, y, weights []float32, factors *[2]PerLane) {
	for node, weight := range weights {
		for lane, y := range lanesOf(y, x, node) {
			dst.Node(node)[lane] = weight * (factors[0][lane]*x.Node(node)[lane] + factors[1][lane]*y)
		}
	}
}

func weightedDotsGo(x Field, y, weights []float32, sums *PerLane) {
	for node, weight := range weights {
		for lane, y := range lanesOf(y, x, node) {
			sums[lane] += weight * x.Node(node)[lane] * y
		}
	}
}
