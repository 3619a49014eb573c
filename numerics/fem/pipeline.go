package fem

import "github.com/sboed/sboed/numerics/kernel"

// pipelineDepth is how many products go through the nodes together.
const pipelineDepth = 12

var runOfOnes = newDiagonal(rowsPerRun, func(int) float64 { return 1 })

// pipeline takes successive products with a flow. Each follows the one before it
// through the nodes, just far enough behind, and so finds its operands in the
// cache. The digits are those of one product after another.
type pipeline struct {
	flow    *flow
	packed  bool // fields have one value for each node
	waiting [pipelineDepth]product
	count   int
}

// product holds the arguments of kernel.Stencil.Apply, or of Measure if it has sums.
type product struct {
	dst, x, y, z kernel.Field
	stage        kernel.Stage
	extras
}

type extras struct {
	weights diagonal
	sums    []kernel.PerLane
	then    tally
	// With distances, runs that lie further than reach are left out.
	distances []int
	reach     int
}

// tally sets dst = ofResult·the product's result + ofFrom·from, unless dst is nil.
type tally struct {
	dst, from        kernel.Field
	ofResult, ofFrom kernel.PerLane
}

// add queues a product, and returns its stage for the caller to fill.
func (p *pipeline) add(dst, x, y, z kernel.Field) *kernel.Stage {
	if p.count == pipelineDepth {
		p.finish()
	}
	next := &p.waiting[p.count]
	p.count++
	next.dst, next.x, next.y, next.z, next.extras = dst, x, y, z, extras{}
	if next.stage.Groups == nil {
		next.stage.Groups = make([]kernel.PerLane, len(p.flow.groupStiffness))
	}
	return &next.stage
}

// measure is add for a product that also sums the flows of x, weighted by y.
func (p *pipeline) measure(dst, x, y, z kernel.Field, weights diagonal, sums []kernel.PerLane) *kernel.Stage {
	stage := p.add(dst, x, y, z)
	p.last().weights, p.last().sums = weights, sums
	return stage
}

func (p *pipeline) last() *product { return &p.waiting[p.count-1] }

// finish takes the products that wait.
func (p *pipeline) finish() {
	runs, lag := len(p.flow.runs), p.flow.lag
	for front := range runs + (p.count-1)*lag {
		for k := range p.count {
			if run := front - k*lag; run >= 0 && run < runs {
				p.take(&p.waiting[k], run)
			}
		}
	}
	p.count = 0
}

func (p *pipeline) take(w *product, run int) {
	if w.distances != nil && w.distances[run] > w.reach {
		return
	}
	if w.stage.Z == none {
		w.z = w.x // which is in the cache
	}
	switch rows := &p.flow.runs[run]; {
	case w.sums != nil:
		rows.Measure(w.dst, w.x, w.y, w.z, &w.stage, w.weights, w.sums)
	case p.packed:
		rows.ApplyOne(w.dst, w.x, w.y, w.z, &w.stage)
	default:
		rows.Apply(w.dst, w.x, w.y, w.z, &w.stage)
	}
	if t := &w.then; t.dst != nil {
		lo, hi := p.span(run, t.dst)
		kernel.Mix(t.dst[lo:hi], runOfOnes, t.ofResult, w.dst[lo:hi], t.ofFrom, t.from[lo:hi])
	}
}

// span returns where the values of a run lie in a field.
func (p *pipeline) span(run int, f kernel.Field) (lo, hi int) {
	size := rowsPerRun * kernel.Lanes
	if p.packed {
		size = rowsPerRun
	}
	return run * size, min((run+1)*size, len(f))
}
