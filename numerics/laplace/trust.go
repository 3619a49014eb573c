package laplace

import (
	"math"
	"slices"
	"time"
)

const (
	// firstRadius is in prior standard deviations, like every radius.
	firstRadius    = 2
	shortestRadius = 1e-5
	// fewParameters is the most of a model whose points are taken to cost one by
	// one, as a simulator's do, and not by the batch.
	fewParameters = 32
	// largestSubspace bounds the rows of a step's subspace, unless the rank needs more.
	largestSubspace = 256
)

// walk is the search for one MAP point by a trust region. Steps that are short
// in the prior's norm fit the best informed directions first, and so keep to
// plausible parameters however strong the signal is.
type walk struct {
	*searcher
	*Summary
	data Data

	point, gradient []float32
	at, points      int // the point's number in the solver, and how many are there
	height
	curvature curvature

	radius  float64 // of the next step
	shift   float64 // that gave the last step its radius
	secants secants
}

func (v *searcher) fit(z []float32, data Data, until finish) *Posterior {
	p := Prior(v.dims)
	if len(data) == 0 {
		return p
	}
	defer addElapsed(&v.Effort.MAP, time.Now())
	copy(p.MAP, z)
	if v.Patience > 0 {
		until.cg = min(until.cg, v.Patience)
	}
	if w := v.descend(p.MAP, data, &p.Summary, until); p.Stop != Failed {
		v.complete(p, w.curvature)
	}
	return p
}

// descend moves z to the MAP point, and leaves it in the solver.
func (v *searcher) descend(z []float32, data Data, summary *Summary, until finish) *walk {
	w := &walk{searcher: v, Summary: summary, data: data, point: z, radius: firstRadius, shift: math.Inf(1)}
	isNear := func() bool { return until.isMet(w.distance(w.gradient), w.height, w.Stop == NoDescent) }
	var record progress
	for w.solveAtPoint(IterationLimit); w.Stop != Failed; {
		isLast := w.Stop == NoDescent || until.isSpent(summary)
		ok := isFinite(norm(w.gradient)) && w.findCurvature()
		if ok && (isLast || isNear()) {
			ok = w.completeCurvature(until)
		}
		switch {
		case !ok:
			w.Stop, w.Err = Failed, errHessian
		case isNear():
			w.Stop = Converged
			return w
		case isLast:
			return w
		case record.isStalled(w.height, w.distance(w.gradient)) || !w.step():
			w.solveAtPoint(NoDescent)
		case !v.isSmall():
			w.polish(until)
		}
	}
	return w
}

// polish takes further steps on the same subspace, which hardly turns this near
// the MAP point, for as long as they do well. Each costs only two solves.
func (w *walk) polish(until finish) {
	const near, shrink = 0.5, 0.6
	for limit := near; ; {
		distance := w.distance(w.gradient)
		if !(distance < limit) || until.isMet(2*distance, w.height, false) {
			return
		}
		if limit = shrink * distance; !w.step() {
			w.solveAtPoint(IterationLimit)
			return
		}
	}
}

// distance returns how far a point with this gradient is from the MAP point.
func (w *walk) distance(gradient []float32) float64 {
	return math.Sqrt(w.curvature.split(gradient).form(1, -1))
}

// solveAtPoint puts the point in the solver, and notes why the search may stop there.
func (w *walk) solveAtPoint(stop Stop) {
	w.Stop, w.height = stop, height{cost: math.Inf(1)}
	if err := w.moveToBest(asRow(slices.Clone(w.point))); err != nil {
		w.Stop, w.Err, w.at, w.points = Failed, err, 0, 1
	}
}

// findCurvature finds the Hessian at the point: whole for a small model, and else
// in a subspace that suffices for a step a little longer than the last.
func (w *walk) findCurvature() (ok bool) {
	if w.isSmall() {
		w.curvature, ok = w.wholeCurvature(w.at, w.data)
		return ok
	}
	w.startKrylov(w.at, w.data, w.gradient, max(largestSubspace, wholeBlocks(w.Rank+spareRows)))
	return w.enlarge(block, max(w.shift/4, 1))
}

// completeCurvature enlarges that subspace, to judge the point and for its eigenpairs.
func (w *walk) completeCurvature(until finish) bool {
	if until.anyRank {
		return w.isSmall() || w.enlarge(block, 1)
	}
	return w.isSmall() || w.enlarge(w.Rank+spareRows, 1)
}

func (w *walk) enlarge(rows int, shift float64) (ok bool) {
	k := &w.krylov
	for !k.isFull() && (k.basis.Rows < rows || !k.resolves(w.gradient, shift, stepForcing, &w.spectral.dense)) {
		w.grow(w.at, w.data)
		w.count(w.Summary, 0, 1)
	}
	w.curvature, ok = k.curvature()
	return ok
}
