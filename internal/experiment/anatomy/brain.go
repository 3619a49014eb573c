package anatomy

import (
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/mesh"
)

// The built-in slice has about the place, extent and area of the paper's, in mm.
const (
	brainX, brainY                 = 8.125, 5.3
	brainHalfWidth, brainHalfDepth = 6.85, 4.95
	brainArea                      = 105.0

	grayMatter, whiteMatter = 1, 2
)

// The edge lengths that the built-in slice may have.
const (
	FinestBrain   = 0.004
	DefaultBrain  = 0.25
	CoarsestBrain = 2.0
)

// Brain returns the built-in slice.
func Brain(resolution float64) *grid.Domain {
	domain := grid.Whole(brain(resolution), grid.Identity, "builtin")
	domain.RegionNames = map[int32]string{grayMatter: "gray", whiteMatter: "white"}
	return domain
}

// brainNodes returns about how many nodes the slice has.
func brainNodes(resolution float64) float64 {
	return brainArea / (math.Sqrt(3) / 2 * resolution * resolution)
}

// brain meshes a coronal slice with triangles whose edges are about resolution
// long. It is a disc of rings, with 6k nodes in the k'th, bent smoothly into shape.
func brain(resolution float64) *mesh.Mesh {
	// The disc has 6·rings² triangles, each of area √3/4 · resolution².
	rings := int(math.Round(math.Sqrt(brainArea/(1.5*math.Sqrt(3))) / resolution))
	m := &mesh.Mesh{Dim: 2, Points: []float64{brainX, brainY}}
	node := func(ring, i int) int32 {
		if ring == 0 {
			return 0
		}
		return int32(1 + 3*ring*(ring-1) + i%(6*ring))
	}
	for ring := 1; ring <= rings; ring++ {
		for i := range 6 * ring {
			m.Points = append(m.Points, bend(float64(ring)/float64(rings), math.Pi*float64(i)/float64(3*ring))...)
			inner := i - i/ring // each sixth of the inner ring has one node fewer
			m.Cells = append(m.Cells, node(ring, i), node(ring, i+1), node(ring-1, inner))
			if i%ring < ring-1 {
				m.Cells = append(m.Cells, node(ring, i+1), node(ring-1, inner+1), node(ring-1, inner))
			}
		}
	}
	for cell := range m.NumCells() {
		centre := m.Centroid(cell)
		m.Tags = append(m.Tags, tissueAt((centre[0]-brainX)/brainHalfWidth, (centre[1]-brainY)/brainHalfDepth))
	}
	return m
}

// bend maps the unit disc to an oval with full shoulders, a narrower base, and a
// dip between the hemispheres.
func bend(radius, angle float64) []float64 {
	sin, cos := math.Sincos(angle)
	outline := -0.035*math.Cos(4*angle) + 0.02*math.Sin(3*angle) - 0.05*math.Exp(30*(sin-1))
	radius *= 1 + radius*radius*outline
	return []float64{brainX + brainHalfWidth*radius*cos, brainY + brainHalfDepth*radius*sin}
}

// tissueAt takes coordinates from −1 to 1. White matter is an arch under the
// cortex, sagging at the midline, and a slanted tract in each hemisphere.
func tissueAt(x, y float64) int32 {
	x = math.Abs(x)
	arch := math.Hypot(x/0.72, (y+0.14*math.Exp(-x*x/0.03))/0.62)
	along, across := (x-0.33)*0.6+(y+0.3)*0.8, (x-0.33)*0.8-(y+0.3)*0.6
	if math.Abs(arch-1) < 0.17*math.Sqrt(min(1, max(0, 3*(y+0.45)))) || math.Hypot(along/0.36, across/0.12) < 1 {
		return whiteMatter
	}
	return grayMatter
}
