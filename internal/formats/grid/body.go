package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/numerics/mesh"
)

// probes is how many cells or facets of a large mesh are tested for an overlap.
const probes = 20_000

// Body is Domain for a mesh that is to be computed on. It joins the nodes that were
// only doubled for storage, and warns unless the result is one body.
func (g *Grid) Body(tagArray string) (*Domain, error) {
	d, err := g.Domain(tagArray)
	if err == nil {
		err = g.checkCurvature(d)
	}
	if err != nil {
		return nil, err
	}
	twins := NewNodeFinder(d.Mesh).Twins
	// Programs write discontinuous functions with each cell's own nodes.
	if apart := d.Mesh.NumNodes() == len(d.Mesh.Cells); len(twins) > 0 && (g.Pieced || apart) {
		if !g.Pieced {
			g.Warn("each cell has its own nodes, which would make %d separate pieces, so those that coincide are joined%s", d.Mesh.NumCells(), Corrected)
		}
		for i, node := range d.Mesh.Cells {
			if first, ok := twins[node]; ok {
				node = first
			}
			g.simplices[i] = d.FileNodes[node]
		}
		if d, err = g.Domain(tagArray); err != nil {
			return nil, err
		}
		twins = nil
	}
	if fault := describeFault(d.Mesh, len(twins)); fault != "" {
		g.Warn("%s", fault)
	}
	return d, nil
}

func describeFault(m *mesh.Mesh, twins int) string {
	const fragment = "in Gmsh, mesh it again after BooleanFragments or Coherence"
	pieces, locator := describePieces(m), mesh.NewLocator(m)
	var cause string
	if place := findOverlap(m, locator); place != nil {
		cause = fmt.Sprintf("cells overlap, as at %.4g, so that tissue counts twice; %s", place, fragment)
	} else if twins > 0 {
		cause = fmt.Sprintf("it has %d doubled nodes, and nothing diffuses between the copies; unless a cut is meant, join them (%s; in ParaView, use Clean to Grid)",
			twins, fragment)
	} else if place := findSeam(m, locator); place != nil {
		cause = fmt.Sprintf("cells touch or overlap without sharing their nodes, as at %.4g, so nothing diffuses there; %s", place, fragment)
	}
	if pieces == "" {
		return cause
	}
	return pieces + ": " + cmp.Or(cause, "check that it starts in the right one, and connect or remove the others")
}

// findOverlap returns the centre of a cell that lies in an earlier one, or nil.
func findOverlap(m *mesh.Mesh, locator *mesh.Locator) []float64 {
	for cell := 0; cell < m.NumCells(); cell += 1 + m.NumCells()/probes {
		if found, _, ok := locator.Locate(m.Centroid(cell)); ok && found != cell {
			return m.Centroid(cell)
		}
	}
	return nil
}

// findSeam returns the centre of a facet of one cell that has the mesh on both sides, or nil.
func findSeam(m *mesh.Mesh, locator *mesh.Locator) []float64 {
	facets := m.BoundaryFacets()
	for i := 0; i < len(facets); i += m.Dim * (1 + len(facets)/m.Dim/probes) {
		var centre r3.Vec
		corners := [3]r3.Vec{}
		for j, node := range facets[i:][:m.Dim] {
			corners[j] = vector(m.Point(int(node)))
			centre = r3.Add(centre, r3.Scale(1/float64(m.Dim), corners[j]))
		}
		edge, other := r3.Sub(corners[1], corners[0]), r3.Vec{Z: 1}
		if m.Dim == 3 {
			other = r3.Sub(corners[2], corners[0])
		}
		step := r3.Scale(1e-3*r3.Norm(edge), r3.Unit(r3.Cross(edge, other)))
		inside := func(p r3.Vec) bool {
			_, _, ok := locator.Locate([]float64{p.X, p.Y, p.Z}[:m.Dim])
			return ok
		}
		if inside(r3.Add(centre, step)) && inside(r3.Sub(centre, step)) {
			return []float64{centre.X, centre.Y, centre.Z}[:m.Dim]
		}
	}
	return nil
}

func vector(point []float64) r3.Vec {
	var padded [3]float64
	copy(padded[:], point)
	return r3.Vec{X: padded[0], Y: padded[1], Z: padded[2]}
}

// checkCurvature weighs what cells of second order lose by having only their corners.
// To first order, a node on the edge between corners a and b, with barycentric
// coordinates λ, adds 4 (λa + λb − 1) / (dim + 1) of its cell's measure.
func (g *Grid) checkCurvature(d *Domain) error {
	const noticeable, tolerable = 1e-4, 0.01
	m, lost := d.Mesh, 0.0
	for _, pair := range g.edgeNodes {
		cell, node := int(pair[0]), int(pair[1])
		if node >= g.NumNodes() {
			return fmt.Errorf("%s uses node %d, but there are %d nodes", g.cellName(int(g.positions[cell])), node, g.NumNodes())
		}
		point := d.Frame.FromSpace([3]float64(g.Points[3*node:]))
		weights := barycentric(m, cell, point[:m.Dim])
		slices.Sort(weights)
		lost += 4 * (floats.Sum(weights[m.Dim-1:]) - 1) / float64(m.Dim+1) * m.Volume(cell)
	}
	share := math.Abs(lost) / m.Measure()
	if small := share <= tolerable; !small {
		return fmt.Errorf("its cells are %s, and so curved that by their corners alone its size would change by %.1f%%, "+
			"more than %g%%; mesh again at first order, and finer", g.shapeNames(), 100*share, 100*tolerable)
	} else if share > noticeable {
		g.Warn("its curved cells are taken by their corners, which changes its size by %.2g%%", 100*share)
	}
	return nil
}

// barycentric returns a point's weights in a cell, which it may lie outside.
func barycentric(m *mesh.Mesh, cell int, point []float64) []float64 {
	corners := [4]r3.Vec{3: {Z: 1}} // a triangle gets a fourth above its plane
	for i, node := range m.Cell(cell) {
		corners[i] = vector(m.Point(int(node)))
	}
	weights := make([]float64, m.Dim+1)
	for i := range weights {
		part := corners
		part[i] = vector(point)
		weights[i] = Span(part) / Span(corners)
	}
	return weights
}

// Span returns the determinant of a tetrahedron's edges.
func Span(c [4]r3.Vec) float64 {
	return r3.Dot(r3.Sub(c[3], c[0]), r3.Cross(r3.Sub(c[1], c[0]), r3.Sub(c[2], c[0])))
}
