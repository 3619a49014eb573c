package voxel

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/mesh"
)

var (
	unitVoxels = Affine{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}
	// Voxels of 0.5 × 1 × 2, along −z, x and y.
	permuted = Affine{{0, 1, 0, 10}, {0, 0, 2, 20}, {-0.5, 0, 0, 30}}
	oblique  = Affine{{0.3, -0.8, 0, 1}, {0.24, 0.36, -1.6, 2}, {0.32, 0.48, 1.2, 3}}
)

// paint makes an image, and passes it through a file.
func paint(size [3]int, affine Affine, value func(index [3]int) float64) *Image {
	var values []float64
	for index := range (box{end: size}).all() {
		values = append(values, value(index))
	}
	return New(size, affine, values)
}

// bricks has 8 × 4 × 2 voxels of label 3, then as many of label 7, in a margin.
func bricks(index [3]int) float64 {
	if index[0] < 2 || index[0] >= 18 || index[1] < 1 || index[1] >= 5 || index[2] < 1 || index[2] >= 3 {
		return 0
	}
	return float64(3 + 4*(index[0]/10))
}

func linear(p [3]float64) float64 { return p[0] - 2*p[1] + 0.5*p[2] }

func TestMeshLiesOnItsImage(t *testing.T) {
	size := [3]int{20, 6, 4}
	for _, affine := range []Affine{permuted, oblique} {
		labels := paint(size, affine, bricks)
		scan := paint(size, affine, func(i [3]int) float64 {
			return linear(affine.Apply([3]float64{float64(i[0]), float64(i[1]), float64(i[2])}))
		})
		for _, c := range []struct {
			Options
			dim, nodes int
			measure    float64 // of each label
		}{
			{Options{}, 3, 17 * 5 * 3, 64},
			{Options{Resolution: 2}, 3, 5 * 3 * 3, 64},
			{Options{Slice: new(1), Axis: 2}, 2, 17 * 5, 16},
			{Options{Slice: new(4), Axis: 1, Resolution: 0.25}, 2, 33 * 17, 16},
		} {
			d := check.Must(Mesh(labels, c.Options))
			regions := d.Regions()
			if d.Mesh.Dim != c.dim || d.Mesh.NumNodes() != c.nodes || len(regions) != 2 || regions[0].Tag != 3 || regions[1].Tag != 7 ||
				math.Abs(regions[0].Measure-c.measure)+math.Abs(regions[1].Measure-c.measure) > 1e-4 {
				t.Fatalf("%+v: %dD, %d nodes, regions %v", c, d.Mesh.Dim, d.Mesh.NumNodes(), regions)
			}
			sampler := check.Must(NewSampler(scan, d))
			values, _, _ := sampler.Interpolate()
			sampler.Fit(values)
			for node := range d.Mesh.NumNodes() {
				if want := linear(d.Frame.ToSpace(d.Mesh.Point(node))); math.Abs(values[node]-want) > 1e-4 {
					t.Fatalf("%+v: node %d has %g, not %g", c, node, values[node], want)
				}
			}
		}
	}
}

func TestSliceHasWorldCoordinates(t *testing.T) {
	d := check.Must(Mesh(paint([3]int{20, 6, 4}, permuted, bricks), Options{Slice: new(1), Axis: 2}))
	if lower, upper := d.Mesh.Bounds(); !floats.Equal(lower, []float64{10.5, 21.25}) || !floats.Equal(upper, []float64{14.5, 29.25}) {
		t.Errorf("x and z are from %v to %v", lower, upper)
	}
}

func wantError(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want %q", err, phrase)
	}
}

func TestMeshRefusals(t *testing.T) {
	labels := paint([3]int{20, 6, 4}, permuted, bricks)
	for want, options := range map[string]Options{
		"slices 0 to 3":    {Slice: new(4), Axis: 2},
		"is background":    {Slice: new(0), Axis: 2},
		"raise resolution": {Resolution: 1e-9},
	} {
		_, err := Mesh(labels, options)
		wantError(t, err, want)
	}
	_, err := Mesh(paint([3]int{2, 2, 2}, permuted, func([3]int) float64 { return 0.5 }), Options{})
	wantError(t, err, "0.5 is not a label")
}

func plate(length float64, divisions int) *grid.Domain {
	return grid.Whole(mesh.Box([]float64{length, length}, []int{divisions, divisions}), grid.Identity, "")
}

func TestMissingVoxelsAreNeverZero(t *testing.T) {
	withHole := func(radius float64) *Sampler {
		return check.Must(NewSampler(paint([3]int{21, 21, 1}, unitVoxels, func(i [3]int) float64 {
			if math.Hypot(float64(i[0]-10), float64(i[1]-10)) < radius {
				return math.NaN()
			}
			return 5
		}), plate(20, 10)))
	}
	sampler := withHole(1.5)
	values, filled, err := sampler.Interpolate()
	if err != nil || filled != 1 {
		t.Fatalf("filled %d: %v", filled, err)
	}
	if sampler.Fit(values); floats.Max(values)-5 > 1e-9 || 5-floats.Min(values) > 1e-9 {
		t.Errorf("values from %g to %g", floats.Min(values), floats.Max(values))
	}
	_, _, err = withHole(4).Interpolate()
	wantError(t, err, "missing (NaN)")
}

func TestCoverage(t *testing.T) {
	raised := unitVoxels
	raised[2][3] = 12
	one := func([3]int) float64 { return 1 }
	if _, err := NewSampler(paint([3]int{5, 5, 1}, raised, one), plate(4.5, 2)); err != nil {
		t.Errorf("a lone slice must fit a mesh at z = 0, up to its voxels' edges: %v", err)
	}
	_, err := NewSampler(paint([3]int{5, 5, 1}, raised, one), plate(4.6, 2))
	wantError(t, err, "5 of 9 nodes lie outside")
	_, err = NewSampler(paint([3]int{5, 5, 2}, raised, one), plate(4, 2))
	wantError(t, err, "does not cover")
}

// Voxel noise of variance 1 must come out with covariance (voxel area) · M⁻¹, so
// that eᵀMe has a mean of 1 for each node.
func TestFitGivesTheModelsNoise(t *testing.T) {
	random, d := rand.New(rand.NewPCG(1, 2)), plate(240, 30)
	sampler := check.Must(NewSampler(paint([3]int{241, 241, 1}, unitVoxels, func([3]int) float64 { return random.NormFloat64() }), d))
	noise, _, _ := sampler.Interpolate()
	if variance := stat.Variance(noise, nil); variance < 0.8 {
		t.Fatalf("interpolation leaves a variance of %g", variance)
	}
	sampler.Fit(noise)
	energy := 0.0
	for cell := range d.Mesh.NumCells() {
		nodes := d.Mesh.Cell(cell)
		a, b, c := noise[nodes[0]], noise[nodes[1]], noise[nodes[2]]
		energy += d.Mesh.Volume(cell) / 12 * (a*a + b*b + c*c + (a+b+c)*(a+b+c))
	}
	// Three standard deviations of χ²/n with 961 nodes are 0.14.
	if perNode := energy / float64(len(noise)); math.Abs(perNode-1) > 0.14 {
		t.Errorf("eᵀMe is %g for each node", perNode)
	}
}
