package kernel

// Lanes is the number of samples or directions that a Field carries.
const Lanes = 16

const nodeBytes = 4 * Lanes

// MaxNodes is the largest number of nodes that a Sweep can address.
const MaxNodes = 1 << 32 / nodeBytes

// nodesPerCall keeps an assembly call well under a millisecond.
const nodesPerCall = 1 << 14

// Field holds Lanes values for each node, node by node.
type Field []float32

// NewField returns a field of zeros.
func NewField(nodes int) Field { return Aligned(nodes * Lanes) }

// Nodes returns the number of nodes.
func (f Field) Nodes() int { return len(f) / Lanes }

// Node returns the lanes of one node.
func (f Field) Node(i int) *[Lanes]float32 { return (*[Lanes]float32)(f[i*Lanes:]) }

// Reaction is the logistic growth rate·u(1−u) of one time step, to be
// linearised. Rate and U are both fields, or both have one value for each node,
// which all lanes share.
type Reaction struct {
	Rate, U []float32
}

// Extrapolate sets dst = 3(a − b) + c: the next value of the parabola through
// c, b and a. dst may be one of them.
func Extrapolate(dst, a, b, c Field) {
	inPieces(dst, func(lo, hi int) { extrapolate(dst[lo:hi], a[lo:hi], b[lo:hi], c[lo:hi]) })
}

// Grow sets dst = previous + rate·u(1−u).
func Grow(dst, previous, rate, u Field) {
	inPieces(dst, func(lo, hi int) { grow(dst[lo:hi], previous[lo:hi], rate[lo:hi], u[lo:hi]) })
}

// Tangent sets dst = previous + rate·((1−2u)·du + u(1−u)·dm): the derivative of
// Grow, where dm is the change in log rate.
func (r Reaction) Tangent(dst, previous, du, dm Field) {
	inPieces(dst, func(lo, hi int) {
		growTangent(dst[lo:hi], previous[lo:hi], du[lo:hi], dm[lo:hi], pieceOf(r.Rate, dst, lo, hi), pieceOf(r.U, dst, lo, hi))
	})
}

// Adjoint is the transpose of Tangent applied to w: it adds w to previous and
// rate·u(1−u)·w to dm, and sets du = rate·(1−2u)·w. du may be w.
func (r Reaction) Adjoint(w, previous, du, dm Field) {
	inPieces(w, func(lo, hi int) {
		growAdjoint(w[lo:hi], previous[lo:hi], du[lo:hi], dm[lo:hi], pieceOf(r.Rate, w, lo, hi), pieceOf(r.U, w, lo, hi))
	})
}

// SquaredNorms returns ‖a − b‖² and ‖a‖² for each lane.
func SquaredNorms(a, b Field) (difference, size [Lanes]float32) {
	var sums [2][Lanes]float32
	inPieces(a, func(lo, hi int) { addSquares(&sums, a[lo:hi], b[lo:hi]) })
	return sums[0], sums[1]
}

func inPieces(f Field, call func(lo, hi int)) {
	end := f.Nodes() * Lanes
	for lo := 0; lo < end; lo += nodesPerCall * Lanes {
		call(lo, min(lo+nodesPerCall*Lanes, end))
	}
}

// slopes returns the derivatives of the growth in u and in log rate at f[i].
func (r Reaction) slopes(f Field, i int) (inU, inLogRate float32) {
	if len(r.U) != len(f) {
		i /= Lanes
	}
	rate, u := r.Rate[i], r.U[i]
	return rate * (1 - 2*u), rate * u * (1 - u)
}

func extrapolateGo(dst, a, b, c Field) {
	for i := range dst {
		dst[i] = 3*(a[i]-b[i]) + c[i]
	}
}

func growGo(dst, previous, rate, u Field) {
	for i := range dst {
		dst[i] = previous[i] + rate[i]*u[i]*(1-u[i])
	}
}

func growTangentGo(dst, previous, du, dm Field, rate, u []float32) {
	r := Reaction{rate, u}
	for i := range dst {
		inU, inLogRate := r.slopes(dst, i)
		dst[i] = previous[i] + inU*du[i] + inLogRate*dm[i]
	}
}

func growAdjointGo(w, previous, du, dm Field, rate, u []float32) {
	r := Reaction{rate, u}
	for i, weight := range w {
		inU, inLogRate := r.slopes(w, i)
		previous[i] += weight
		dm[i] += inLogRate * weight
		du[i] = inU * weight
	}
}

func addSquaresGo(sums *[2][Lanes]float32, a, b Field) {
	for i := range a {
		sums[0][i%Lanes] += (a[i] - b[i]) * (a[i] - b[i])
		sums[1][i%Lanes] += a[i] * a[i]
	}
}
