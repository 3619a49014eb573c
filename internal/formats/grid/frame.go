package grid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Frame places a mesh's coordinates in the space of its file, by orthonormal axes.
type Frame struct {
	Origin [3]float64
	Axes   [3][3]float64 // the third is the normal of a 2D mesh
}

// Identity is the frame of a 3D mesh, and of a 2D mesh at z = 0.
var Identity = Frame{Axes: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}

// Plane returns the frame of the plane through point with a unit normal. Its
// axes are the two axes of space that lie closest to it, so in a plane of
// constant x, y or z the coordinates are the other two.
func Plane(point, normal [3]float64) Frame {
	dropped := nearestAxis(normal)
	var f Frame
	floats.ScaleTo(f.Origin[:], floats.Dot(point[:], normal[:]), normal[:])
	f.Axes[2] = normal
	for i, kept := range [3][2]int{{1, 2}, {0, 2}, {0, 1}}[dropped] {
		axis := Identity.Axes[kept]
		for _, earlier := range [][3]float64{normal, f.Axes[0]} {
			floats.AddScaled(axis[:], -floats.Dot(axis[:], earlier[:]), earlier[:])
		}
		floats.ScaleTo(f.Axes[i][:], 1/floats.Norm(axis[:], 2), axis[:])
	}
	return f
}

// ToSpace returns the place of a point with 2 or 3 mesh coordinates.
func (f *Frame) ToSpace(point []float64) [3]float64 {
	place := f.Origin
	for i, x := range point {
		for axis := range place {
			place[axis] += x * f.Axes[i][axis]
		}
	}
	return place
}

// FromSpace returns the mesh coordinates of a place. For a 2D mesh the third is
// the signed distance from its plane.
func (f *Frame) FromSpace(place [3]float64) (point [3]float64) {
	for i := range point {
		for axis, x := range place {
			point[i] += (x - f.Origin[axis]) * f.Axes[i][axis]
		}
	}
	return point
}

// Along returns, of a factor for each axis of space, that for each mesh coordinate.
func (f *Frame) Along(factors [3]float64) (along [3]float64) {
	for i, axis := range f.Axes {
		along[i] = factors[nearestAxis(axis)]
	}
	return along
}

// Sides returns, for each of the mesh's axes, the letters of the subject's sides at its
// low and its high end, such as L and R. It is nil if the mesh declares no anatomy.
func (d *Domain) Sides() (sides [][2]string) {
	ends := map[Anatomy][][2]string{RAS: {{"L", "R"}, {"P", "A"}, {"I", "S"}}, LPS: {{"R", "L"}, {"A", "P"}, {"I", "S"}}}[d.Space.Anatomy]
	if ends == nil {
		return nil
	}
	for _, axis := range d.Frame.Axes[:d.Mesh.Dim] {
		nearest := nearestAxis(axis)
		side := ends[nearest]
		if axis[nearest] < 0 {
			side[0], side[1] = side[1], side[0]
		}
		sides = append(sides, side)
	}
	return sides
}

// nearestAxis returns the axis of space that lies closest to a direction.
func nearestAxis(direction [3]float64) int {
	return floats.MaxIdx([]float64{math.Abs(direction[0]), math.Abs(direction[1]), math.Abs(direction[2])})
}
