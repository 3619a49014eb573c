// Package picture paints meshes and their nodal fields.
package picture

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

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

	mesh         *mesh.Mesh
	lower, upper []float64
	sides        [][2]string
	pitch        float64 // the side of a pixel
	planes       []plane
	pixels       []pixel
}

// plane is a rectangle of a view, and the mesh's axes along its sides.
type plane struct {
	across, up, left, top, width, height int
	mirrored, upended                    bool // the axis runs leftward, or downward
}

type pixel struct {
	inside  bool
	cell    int32
	weights [4]float32
}

// NewView samples a mesh. In 3D it cuts through the middle of where focus, a nodal field
// that may be nil, is great. If the subject's sides at the ends of each axis are given, it
// is shown as radiologists do: with the right, or else the front, on the left.
func NewView(m *mesh.Mesh, focus []float64, sides [][2]string) *View {
	v := &View{mesh: m, sides: sides, planes: []plane{{across: 0, up: 1}}}
	if m.Dim == 3 {
		v.Through = middle(m, focus)
		v.planes = append(v.planes, plane{across: 0, up: 2}, plane{across: 1, up: 2})
	}
	for i, p := range v.planes {
		if sides != nil {
			v.planes[i].mirrored, v.planes[i].upended = strings.ContainsAny(sides[p.across][1], "RA"), strings.ContainsAny(sides[p.up][1], "PI")
		}
	}
	return v.Widened(m.Bounds())
}

// Widened returns the view of the same planes within another box.
func (v *View) Widened(lower, upper []float64) *View {
	w := &View{Through: v.Through, mesh: v.mesh, lower: lower, upper: upper, sides: v.sides, planes: slices.Clone(v.planes)}
	w.layOut()
	w.pixels = make([]pixel, w.Width*w.Height)
	locator := mesh.NewLocator(w.mesh)
	w.visit(func(at int, point []float64) {
		if cell, b, ok := locator.Locate(point); ok {
			w.pixels[at] = pixel{inside: true, cell: int32(cell), weights: [4]float32{float32(b[0]), float32(b[1]), float32(b[2]), float32(b[3])}}
		}
	})
	return w
}

// middle returns, of the cells in the upper half of a field's range, the centroid that is
// nearest to their centre. Without a field, all cells count.
func middle(m *mesh.Mesh, field []float64) []float64 {
	heights := make([]float64, m.NumCells())
	for cell := 0; cell < len(heights) && field != nil; cell++ {
		for _, node := range m.Cell(cell) {
			heights[cell] += field[node]
		}
	}
	half := (floats.Min(heights) + floats.Max(heights)) / 2
	centre, volume := make([]float64, m.Dim), 0.0
	for cell, height := range heights {
		if !(height < half) {
			floats.AddScaled(centre, m.Volume(cell), m.Centroid(cell))
			volume += m.Volume(cell)
		}
	}
	floats.Scale(1/volume, centre)
	best, nearest := 0, math.Inf(1)
	for cell, height := range heights {
		if height < half {
			continue
		}
		if distance := floats.Distance(m.Centroid(cell), centre, 2); distance < nearest {
			best, nearest = cell, distance
		}
	}
	return m.Centroid(best)
}

func (v *View) layOut() {
	extent := floats.SubTo(make([]float64, len(v.lower)), v.upper, v.lower)
	var wide, tall float64
	for _, p := range v.planes {
		wide, tall = wide+extent[p.across], max(tall, extent[p.up])
	}
	v.pitch = max(math.Sqrt(wide*tall/viewPixels), max(wide, tall)/longestSide)
	span := func(length float64) int { return max(1, int(math.Round(length/v.pitch))) }
	v.Width, v.Height = -gutter, span(tall)
	for i := range v.planes {
		p := &v.planes[i]
		p.width, p.height = span(extent[p.across]), span(extent[p.up])
		p.left, p.top = v.Width+gutter, (v.Height-p.height)/2
		v.Width = p.left + p.width
	}
}

// visit calls do with the position and the centre of each pixel of each plane.
func (v *View) visit(do func(at int, point []float64)) {
	along := func(axis, pixel, pixels int, reversed bool) float64 {
		if reversed {
			pixel = pixels - 1 - pixel
		}
		return v.lower[axis] + (float64(pixel)+0.5)/float64(pixels)*(v.upper[axis]-v.lower[axis])
	}
	point := make([]float64, v.mesh.Dim)
	for _, p := range v.planes {
		copy(point, v.Through)
		for row := range p.height {
			point[p.up] = along(p.up, row, p.height, !p.upended)
			for column := range p.width {
				point[p.across] = along(p.across, column, p.width, p.mirrored)
				do((p.top+row)*v.Width+p.left+column, point)
			}
		}
	}
}

// valueAt interpolates a nodal field at a pixel that is inside.
func (v *View) valueAt(p pixel, field []float64) (value float64) {
	for i, node := range v.mesh.Cell(int(p.cell)) {
		value += float64(p.weights[i]) * field[node]
	}
	return value
}

// Spot is a place in a view, in pixels from its top left corner.
type Spot struct{ X, Y int }

// Project returns where a point of the mesh falls on each plane.
func (v *View) Project(point []float64) []Spot {
	spots := make([]Spot, len(v.planes))
	for i, p := range v.planes {
		offset := func(axis, pixels int, reversed bool) int {
			forward := int(math.Round((point[axis] - v.lower[axis]) / v.pitch))
			if reversed {
				return pixels - forward
			}
			return forward
		}
		spots[i] = Spot{X: p.left + offset(p.across, p.width, p.mirrored), Y: p.top + offset(p.up, p.height, !p.upended)}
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
