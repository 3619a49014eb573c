package fem

import "github.com/sboed/sboed/numerics/kernel"

// pipelineDepth is how many products go through the nodes together.
const pipelineDepth = 12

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
	weights      diagonal
	sums         []kernel.PerLane
}

// add queues a product, and returns its stage for the caller to fill.
func (p *pipeline) add(dst, x, y, z kernel.Field) *kernel.Stage {
	if p.count == pipelineDepth {
		p.finish()
	}
	next := &p.waiting[p.count]
	p.count++
	next.dst, next.x, next.y, next.z, next.sums = dst, x, y, z, nil
	if next.stage.Groups == nil {
		next.stage.Groups = make([]kernel.PerLane, len(p.flow.groupStiffness))
	}
	return &next.stage
}

// measure is add for a product that also sums the flows of x, weighted by y.
func (p *pipeline) measure(dst, x, y, z kernel.Field, weights diagonal, sums []kernel.PerLane) *kernel.Stage {
	stage := p.add(dst, x, y, z)
	p.waiting[p.count-1].weights, p.waiting[p.count-1].sums = weights, sums
	return stage
}

// alone returns a product that the caller takes itself, run by run. None may be waiting.
func (p *pipeline) alone(dst, x, y, z kernel.Field) *product {
	p.add(dst, x, y, z)
	p.count = 0
	return &p.waiting[0]
}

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
}

// span returns where the values of a run lie in a field.
func (p *pipeline) span(run int, f kernel.Field) (lo, hi int) {
	size := rowsPerRun * kernel.Lanes
	if p.packed {
		size = rowsPerRun
	}
	return run * size, min((run+1)*size, len(f))
}
