package fem

import (
	"errors"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/mesh"
)

// Within returns the split model on a part of the mesh, given each of its nodes' numbers in the
// whole. It has the same z, and so the same growth rate there, but no cell crosses the cut. That
// saves work for as long as the tumour stays away from it.
func (m *Model) Within(part *mesh.Mesh, nodes []int32) (*Model, error) {
	if m.lumped == nil || len(nodes) != part.NumNodes() {
		return nil, errors.New("a part needs the split scheme, and a number for each of its nodes")
	}
	p := m.problem.on(part, func(values []float64) []float64 { return gathered(values, nodes) })
	regions, err := p.cellRegions()
	if err != nil {
		return nil, err
	}
	d, err := newLumped(p, regions)
	if err != nil {
		return nil, err
	}
	positions := gathered(m.space.position, gathered(nodes, d.space.order))
	d.prior = &prior{mean: gathered(m.prior.mean, positions), isReduced: true, root: func() root { return partRoot{m.root(), positions, m.nodes()} }}
	return d.model(p)
}

// Problem returns that of the model.
func (m *Model) Problem() Problem { return m.problem }

// on moves a problem to another mesh, given how to carry a field there.
func (p Problem) on(other *mesh.Mesh, carry func([]float64) []float64) Problem {
	carried := func(shares []float64) []float64 {
		if shares == nil {
			return nil
		}
		return carry(shares)
	}
	p.Mesh, p.Initial, p.Surgeries = other, carry(p.Initial), slices.Clone(p.Surgeries)
	p.Radiotherapy.Map, p.WhiteMatter.Share = carried(p.Radiotherapy.Map), carried(p.WhiteMatter.Share)
	for i, s := range p.Surgeries {
		p.Surgeries[i].Cavity = carry(s.Cavity)
	}
	if p.Seed != nil {
		p.Seed = new(*p.Seed)
		p.Seed.Inside = carry(p.Seed.Inside)
	}
	return p
}

// Reach returns the distance beyond which the tissue ahead of a front has next to no effect on
// it: three widths √(D/rate), if the highest D and the lowest rate are each one prior deviation off.
func (p Problem) Reach() float64 {
	const widths = 3
	logD, logRate := math.Inf(-1), math.Inf(1)
	for _, d := range p.logDiffusions() {
		logD = max(logD, d.Mean+math.Sqrt(d.Variance))
	}
	for _, r := range p.Regions {
		logRate = min(logRate, r.LogGrowthMean-math.Sqrt(r.LogGrowthVariance+p.Tumour.GrowthShiftVariance))
	}
	return widths * math.Exp((logD-logRate)/2)
}

func gathered[Value int32 | float64](values []Value, positions []int32) []Value {
	some := make([]Value, len(positions))
	for i, position := range positions {
		some[i] = values[position]
	}
	return some
}

// partRoot has some of the rows of a whole mesh's.
type partRoot struct {
	root
	positions []int32
	nodes     int // of the whole
}

func (r partRoot) scattered(field []float64) []float64 {
	whole := make([]float64, r.nodes)
	for i, position := range r.positions {
		whole[position] = field[i]
	}
	return whole
}

func (r partRoot) mul(z []float64) []float64       { return gathered(r.root.mul(z), r.positions) }
func (r partRoot) solve(field []float64) []float64 { return r.root.solve(r.scattered(field)) }

func (r partRoot) mulTransposed(field []float64) []float64 {
	return r.root.mulTransposed(r.scattered(field))
}

func (r partRoot) solveTransposed(z []float64) []float64 {
	return gathered(r.root.solveTransposed(z), r.positions)
}

func (r partRoot) newBatch() batchRoot {
	return partBatch{r.root.newBatch(), r.positions, kernel.NewField(sparse.FieldNodes(r.nodes))}
}

type partBatch struct {
	batchRoot
	positions []int32
	whole     kernel.Field
}

func (b partBatch) colour(field kernel.Field, rows kernel.Matrix) {
	b.batchRoot.colour(b.whole, rows)
	for node, position := range b.positions {
		*field.Node(node) = *b.whole.Node(int(position))
	}
	clear(field[len(b.positions)*kernel.Lanes:])
}

func (b partBatch) colourTransposed(rows kernel.Matrix, field kernel.Field) {
	clear(b.whole)
	for node, position := range b.positions {
		*b.whole.Node(int(position)) = *field.Node(node)
	}
	b.batchRoot.colourTransposed(rows, b.whole)
}
