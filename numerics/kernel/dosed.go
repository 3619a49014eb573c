package kernel

// DosedLogistic is logistic growth with kills along the way, in one pass:
//
//	u ← Survival·u / (y⁴ + (1−y)·Q·u),  Q = max(Σ Crowding[j]·yʲ, LeastCrowding),
//
// where y⁴ is the a of a [Logistic]. With four equal terms, it is that growth.
// Derivatives leave out the bound on Q.
type DosedLogistic struct {
	Time, Survival PerLane
	Crowding       [4]PerLane
	LeastCrowding  PerLane
}

// Advance sets dst to the result for u. It may be u.
func (l *DosedLogistic) Advance(dst, u, rate Field) {
	inPieces(dst, func(lo, hi int) { dosed(dst[lo:hi], u[lo:hi], rate[lo:hi], l) })
}

// Tangent is [Logistic.Tangent], except that change has the changes in Crowding
// itself, which may be negative, and not in its logarithms.
func (l *DosedLogistic) Tangent(r Reaction, du, dm Field, change *DosedLogistic) {
	inPieces(du, func(lo, hi int) {
		dosedTangent(du[lo:hi], dm[lo:hi], pieceOf(r.Rate, du, lo, hi), pieceOf(r.U, du, lo, hi), l, change)
	})
}

// Adjoint is the transpose of Tangent, as [Logistic.Adjoint] is.
func (l *DosedLogistic) Adjoint(r Reaction, w, dm Field, weights []float32) (change DosedLogistic) {
	inPieces(w, func(lo, hi int) {
		var part DosedLogistic
		dosedAdjoint(w[lo:hi], dm[lo:hi], pieceOf(r.Rate, w, lo, hi), pieceOf(r.U, w, lo, hi), weights[lo/Lanes:hi/Lanes], l, &part)
		for lane := range Lanes {
			change.Time[lane] += part.Time[lane]
			change.Survival[lane] += part.Survival[lane]
			for j := range part.Crowding {
				change.Crowding[j][lane] += part.Crowding[j][lane]
			}
		}
	})
	return change
}

func (l *DosedLogistic) cubic(lane int, y float32) float32 {
	return ((l.Crowding[3][lane]*y+l.Crowding[2][lane])*y+l.Crowding[1][lane])*y + l.Crowding[0][lane]
}

// slopes has the derivative in Q as inCrowding.
func (l *DosedLogistic) slopes(lane int, u, rate float32) (s slopes, y float32) {
	if u < negligible {
		return slopes{}, 0
	}
	present := u / (u + faintest)
	quarter := boundedExponent(rate*present*l.Time[lane]) / 4
	y = shortExp(-quarter)
	a, q, filled := y*y*y*y, max(l.cubic(lane, y), l.LeastCrowding[lane]), (1-y)*u
	inverse := 1 / (a + filled*q)
	factor := l.Survival[lane] * inverse
	result, slopeOfQ := factor*u, (3*l.Crowding[3][lane]*y+2*l.Crowding[2][lane])*y+l.Crowding[1][lane]
	gain := (4*a + y*(filled*slopeOfQ-u*q)) * inverse * quarter * factor
	return slopes{result, a*inverse*factor + gain*(1-present), gain * u, -result * inverse * filled}, y
}

// slopesAt is [Logistic.slopesAt], with each lane's y.
func (l *DosedLogistic) slopesAt(at *[Lanes]slopes, y *PerLane, f Field, node int, rate, u []float32) {
	for lane := range at {
		switch {
		case len(u) == len(f):
			at[lane], y[lane] = l.slopes(lane, u[node*Lanes+lane], rate[node*Lanes+lane])
		case lane == 0:
			at[0], y[0] = l.slopes(0, u[node], rate[node])
		default:
			at[lane], y[lane] = at[0], y[0]
		}
	}
}

func dosedGo(dst, u, rate Field, l *DosedLogistic) {
	for i := range dst {
		s, _ := l.slopes(i%Lanes, u[i], rate[i])
		dst[i] = s.result
	}
}

func dosedTangentGo(du, dm Field, rate, u []float32, l, change *DosedLogistic) {
	var at [Lanes]slopes
	var y PerLane
	for node := range du.Nodes() {
		l.slopesAt(&at, &y, du, node, rate, u)
		du, dm := du.Node(node), dm.Node(node)
		for lane, s := range &at {
			du[lane] = s.inU*du[lane] + s.inTime*(dm[lane]+change.Time[lane]) +
				s.result*change.Survival[lane] + s.inCrowding*change.cubic(lane, y[lane])
		}
	}
}

func dosedAdjointGo(w, dm Field, rate, u, weights []float32, l, sums *DosedLogistic) {
	var at [Lanes]slopes
	var y PerLane
	for node, weight := range weights {
		l.slopesAt(&at, &y, w, node, rate, u)
		w, dm := w.Node(node), dm.Node(node)
		for lane, s := range &at {
			weighted := weight * w[lane]
			sums.Time[lane] += s.inTime * weighted
			sums.Survival[lane] += s.result * weighted
			for j := range sums.Crowding {
				sums.Crowding[j][lane] += s.inCrowding * weighted
				weighted *= y[lane]
			}
			dm[lane] += s.inTime * w[lane]
			w[lane] *= s.inU
		}
	}
}
