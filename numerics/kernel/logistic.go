package kernel

const (
	// largestExponent keeps the quotients of an exponential within float32.
	largestExponent = 60
	// faintest is the state below which growth fades out, so that derivatives,
	// which grow as 1/u, stay within float32.
	faintest = 1e-15
	// negligible is a state whose products would be subnormal.
	negligible = 1e-25
)

// Logistic is exact logistic growth for some time, and then a kill:
//
//	u ← Survival·u / (a + (1−a)·Crowding·u),  a = exp(−Time·rate·u/(u + 10⁻¹⁵)).
//
// A negative value, which growth would drive to −∞, becomes zero.
type Logistic struct {
	Time, Survival, Crowding PerLane
}

// Advance sets dst to the result for u. It may be u.
func (l *Logistic) Advance(dst, u, rate Field) {
	inPieces(dst, func(lo, hi int) { logistic(dst[lo:hi], u[lo:hi], rate[lo:hi], l) })
}

// Tangent takes a change du of the state through the growth at r, in place. dm
// is the change in log rate, and change holds those in the logarithms of l.
func (l *Logistic) Tangent(r Reaction, du, dm Field, change *Logistic) {
	inPieces(du, func(lo, hi int) {
		logisticTangent(du[lo:hi], dm[lo:hi], pieceOf(r.Rate, du, lo, hi), pieceOf(r.U, du, lo, hi), l, change)
	})
}

// Adjoint is the transpose of Tangent, in the inner product with a weight for
// each node. It takes w back in place, adds to dm, and returns the change.
func (l *Logistic) Adjoint(r Reaction, w, dm Field, weights []float32) (change Logistic) {
	inPieces(w, func(lo, hi int) {
		var part Logistic
		logisticAdjoint(w[lo:hi], dm[lo:hi], pieceOf(r.Rate, w, lo, hi), pieceOf(r.U, w, lo, hi), weights[lo/Lanes:hi/Lanes], l, &part)
		for lane := range Lanes {
			change.Time[lane] += part.Time[lane]
			change.Survival[lane] += part.Survival[lane]
			change.Crowding[lane] += part.Crowding[lane]
		}
	})
	return change
}

// slopes are the result of Logistic, which is also its derivative in log
// Survival, and its derivatives in u, log Time and log Crowding.
type slopes struct{ result, inU, inTime, inCrowding float32 }

func boundedExponent(exponent float32) float32 {
	if exponent > largestExponent {
		return largestExponent
	}
	return exponent
}

func (l *Logistic) slopes(lane int, u, rate float32) slopes {
	if u < negligible {
		return slopes{}
	}
	present := u / (u + faintest)
	exponent := boundedExponent(rate * present * l.Time[lane])
	a, full := shortExp(-exponent), l.Crowding[lane]*u
	crowded := (1 - a) * full
	inverse := 1 / (a + crowded)
	factor := l.Survival[lane] * inverse
	result, atFixedRate := factor*u, a*inverse*factor
	gain := exponent * (1 - full)
	return slopes{result, atFixedRate * (1 + gain*(1-present)), atFixedRate * gain * u, -result * inverse * crowded}
}

// slopesAt sets the slopes at one node of f. Lanes that share their state have
// the same coefficients too.
func (l *Logistic) slopesAt(at *[Lanes]slopes, f Field, node int, rate, u []float32) {
	if len(u) == len(f) {
		for lane := range at {
			at[lane] = l.slopes(lane, u[node*Lanes+lane], rate[node*Lanes+lane])
		}
		return
	}
	shared := l.slopes(0, u[node], rate[node])
	for lane := range at {
		at[lane] = shared
	}
}

func logisticGo(dst, u, rate Field, l *Logistic) {
	for node := range dst.Nodes() {
		dst, rate := dst.Node(node), rate.Node(node)
		for lane, u := range u.Node(node) {
			if u < negligible {
				dst[lane] = 0
				continue
			}
			a := shortExp(-boundedExponent(rate[lane] * (u / (u + faintest)) * l.Time[lane]))
			dst[lane] = l.Survival[lane] * u / (a + (1-a)*l.Crowding[lane]*u)
		}
	}
}

func logisticTangentGo(du, dm Field, rate, u []float32, l, change *Logistic) {
	var at [Lanes]slopes
	for node := range du.Nodes() {
		l.slopesAt(&at, du, node, rate, u)
		du, dm := du.Node(node), dm.Node(node)
		for lane, s := range &at {
			du[lane] = s.inU*du[lane] + s.inTime*(dm[lane]+change.Time[lane]) +
				s.result*change.Survival[lane] + s.inCrowding*change.Crowding[lane]
		}
	}
}

func logisticAdjointGo(w, dm Field, rate, u, weights []float32, l, sums *Logistic) {
	var at [Lanes]slopes
	for node, weight := range weights {
		l.slopesAt(&at, w, node, rate, u)
		w, dm := w.Node(node), dm.Node(node)
		for lane, s := range &at {
			weighted := weight * w[lane]
			sums.Time[lane] += s.inTime * weighted
			sums.Survival[lane] += s.result * weighted
			sums.Crowding[lane] += s.inCrowding * weighted
			dm[lane] += s.inTime * w[lane]
			w[lane] *= s.inU
		}
	}
}
