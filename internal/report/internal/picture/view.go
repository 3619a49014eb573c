// Package picture paints meshes and their nodal fields.
package picture

import (
	"math"

	"github.com/sboed/sboed/numerics/mesh"
)

const (
	viewPixels  = 200_000 // in the bounding boxes of a view's planes
	longestSide = 1400
	gutter      = 14 // pixels between planes
)

// View is a mesh sampled on square pixels, once for all its fields. A 3D mesh is
// cut by three planes, side by side and to one scale: x–y, x–z and y–z.
type View struct {
	Width, Height int
	Through       []float64 // the point where the planes of a 3D mesh meet

	mesh   *mesh.Mesh
	lower  []float64
	pitch  float64 // the side of a pixel
	planes []plane
	pixels []pixel
}

// plane is a rectangle of a view, and the mesh's axes along its sides.
type plane struct{ across, up, left, top, width, height int }

type pixel struct {
	inside  bool
	cell    int32
	weights [4]float32
}

// NewView samples a mesh. In 3D it cuts through the cell where focus, a nodal
// field that may be nil, is greatest.
func NewView(m *mesh.Mesh, focus []float64) *View {
	v := &View{mesh: m, planes: []plane{{across: 0, up: 1}}}
	if m.Dim == 3 {
		v.Through = peak(m, focus)
		v.planes = append(v.planes, plane{across: 0, up: 2}, plane{across: 1, up: 2})
	}
	v.layOut()
	v.pixels = make([]pixel, v.Width*v.Height)
	locator := mesh.NewLocator(m)
	for _, p := range v.planes {
		v.sample(p, locator)
	}
	return v
}

// peak returns the centroid of the cell where a field is greatest; of equals, the
// one nearest the middle of the mesh.
func peak(m *mesh.Mesh, field []float64) []float64 {
	lower, upper := m.Bounds()
	best, highest, nearest := 0, math.Inf(-1), math.Inf(1)
	for cell := range m.NumCells() {
		height := 0.0
		if field != nil {
			for _, node := range m.Cell(cell) {
				height += field[node]
			}
		}
		if !(height >= highest) {
			continue
		}
		distance := 0.0
		for axis, x := range m.Centroid(cell) {
			distance = math.Hypot(distance, x-(lower[axis]+upper[axis])/2)
		}
		if height > highest || distance < nearest {
			best, highest, nearest = cell, height, distance
		}
	}
	return m.Centroid(best)
}

func (v *View) layOut() {
	lower, upper := v.mesh.Bounds()
	var wide, tall float64
	for _, p := range v.planes {
		wide, tall = wide+upper[p.across]-lower[p.across], max(tall, upper[p.up]-lower[p.up])
	}
	v.lower, v.pitch = lower, max(math.Sqrt(wide*tall/viewPixels), max(wide, tall)/longestSide)
	span := func(length float64) int { return max(1, int(math.Round(length/v.pitch))) }
	v.Width, v.Height = -gutter, span(tall)
	for i := range v.planes {
		p := &v.planes[i]
		p.width, p.height = span(upper[p.across]-lower[p.across]), span(upper[p.up]-lower[p.up])
		p.left, p.top = v.Width+gutter, (v.Height-p.height)/2
		v.Width = p.left + p.width
	}
}

func (v *View) sample(p plane, locator *mesh.Locator) {
	_, upper := v.mesh.Bounds()
	along := func(axis int, share float64) float64 { return v.lower[axis] + share*(upper[axis]-v.lower[axis]) }
	point := make([]float64, v.mesh.Dim)
	copy(point, v.Through)
	for row := range p.height {
		point[p.up] = along(p.up, 1-(float64(row)+0.5)/float64(p.height))
		for column := range p.width {
			point[p.across] = along(p.across, (float64(column)+0.5)/float64(p.width))
			if cell, w, ok := locator.Locate(point); ok {
				weights := [4]float32{float32(w[0]), float32(w[1]), float32(w[2]), float32(w[3])}
				v.pixels[(p.top+row)*v.Width+p.left+column] = pixel{inside: true, cell: int32(cell), weights: weights}
			}
		}
	}
}

// Spot is a place in a view, in pixels from its top left corner.
type Spot struct{ X, Y int }

// Project returns where a point of the mesh falls on each plane.
func (v *View) Project(point []float64) []Spot {
	spots := make([]Spot, len(v.planes))
	for i, p := range v.planes {
		offset := func(axis int) int { return int(math.Round((point[axis] - v.lower[axis]) / v.pitch)) }
		spots[i] = Spot{X: p.left + offset(p.across), Y: p.top + p.height - offset(p.up)}
	}
	return spots
}

// neighbours returns the cells that lie step pixels to the right of a pixel and
// below it, or the pixel's own cell where there is none.
func (v *View) neighbours(x, y, step int) (right, below int32) {
	at := y*v.Width + x
	right, below = v.pixels[at].cell, v.pixels[at].cell
	if x+step < v.Width && v.pixels[at+step].inside {
		right = v.pixels[at+step].cell
	}
	if y+step < v.Height && v.pixels[at+step*v.Width].inside {
		below = v.pixels[at+step*v.Width].cell
	}
	return right, below
}
