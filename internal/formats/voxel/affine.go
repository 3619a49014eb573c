package voxel

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/internal/formats/grid"
)

// Affine maps voxel indices, which are whole at voxel centres, to space.
type Affine [3][4]float64

// Apply returns the image of a point.
func (a *Affine) Apply(p [3]float64) (q [3]float64) {
	for i := range q {
		q[i] = a[i][0]*p[0] + a[i][1]*p[1] + a[i][2]*p[2] + a[i][3]
	}
	return q
}

// Spacing returns the distance between neighbouring voxels along an axis.
func (a *Affine) Spacing(axis int) float64 {
	return math.Hypot(math.Hypot(a[0][axis], a[1][axis]), a[2][axis])
}

// Inverse returns the map from space to voxel indices, if there is one.
func (a *Affine) Inverse() (inverse Affine, ok bool) {
	square, sum := mat.NewDense(4, 4, nil), 0.0
	for i := range a {
		square.SetRow(i, a[i][:])
		sum += a.Spacing(i) + a[i][3]
	}
	square.Set(3, 3, 1)
	if math.IsNaN(sum) || math.IsInf(sum, 0) || square.Inverse(square) != nil {
		return inverse, false
	}
	for i := range inverse {
		mat.Row(inverse[i][:], i, square)
	}
	return inverse, true
}

// scaled returns the map that is followed by a factor along each axis of space.
func (a *Affine) scaled(factors [3]float64) (b Affine) {
	for i, row := range a {
		for j, x := range row {
			b[i][j] = factors[i]*x + 0 // −0 would show in print
		}
	}
	return b
}

// Convert returns the map into another space than the one that a leads to.
func (a *Affine) Convert(from, to grid.Space) Affine { return a.scaled(from.Factors(to)) }

// FromAxes returns the map with up to three steps between voxels, and an origin.
// Those of an image with fewer axes or coordinates are completed at right angles.
func FromAxes(steps [][]float64, origin []float64) (a Affine) {
	axes := [3]r3.Vec{{X: 1}, {Y: 1}}
	for axis, step := range steps {
		var padded [3]float64
		copy(padded[:], step)
		axes[axis] = r3.Vec{X: padded[0], Y: padded[1], Z: padded[2]}
	}
	if len(steps) < 3 {
		axes[2] = r3.Unit(r3.Cross(axes[0], axes[1]))
	}
	for axis, step := range axes {
		a[0][axis], a[1][axis], a[2][axis] = step.X, step.Y, step.Z
	}
	for i, x := range origin[:min(3, len(origin))] {
		a[i][3] = x
	}
	return a
}

// edges returns the size of a voxel.
func (a *Affine) edges() [3]float64 { return [3]float64{a.Spacing(0), a.Spacing(1), a.Spacing(2)} }
