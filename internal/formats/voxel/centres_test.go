package voxel

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/numerics/mesh"
)

// slab has rectangular voxels of 1 × 2 × 3, turned about z and mirrored.
var slab = Affine{{0.6, 1.6, 0, 5}, {0.8, -1.2, 0, -7}, {0, 0, 3, 2}}

// isWalk reports whether a cell's successive edges are at right angles, so that none of its angles is obtuse.
func isWalk(m *mesh.Mesh, cell int) bool {
	var steps [][]float64
	for i, node := range m.Cell(cell)[1:] {
		step := floats.SubTo(make([]float64, m.Dim), m.Point(int(node)), m.Point(int(m.Cell(cell)[i])))
		if slices.ContainsFunc(steps, func(other []float64) bool { return math.Abs(floats.Dot(step, other)) > 1e-9 }) {
			return false
		}
		steps = append(steps, step)
	}
	return true
}

// neighbours lists the pairs of tissue voxels that share a face.
func neighbours(image *Image) (pairs [][2]int) {
	size := image.Size()
	for i := range image.Len() {
		for axis, stride := range []int{1, size[0], size[0] * size[1]} {
			if i/stride%size[axis] < size[axis]-1 && image.At(i)+image.At(i+stride) == 2 {
				pairs = append(pairs, [2]int{i, i + stride})
			}
		}
	}
	return pairs
}

func TestNeighboursAreJoinedInAnyMask(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	inverse, _ := slab.Inverse()
	for trial := range 40 {
		size, share := [3]int{6, 5, 1 + 3*(trial%2)}, 0.3+0.7*random.Float64()
		image := paint(size, slab, func([3]int) float64 { return math.Floor(share + random.Float64()) })
		domain := check.Must(Mesh(image, Options{Centred: true}))
		m := domain.Mesh
		if err := m.Validate(); err != nil {
			t.Fatal(err)
		}
		voxelOf := func(node int32) int {
			x := inverse.Apply(domain.Frame.ToSpace(m.Point(int(node))))
			return int(math.Round(x[0] + 6*x[1] + 30*x[2]))
		}
		joined := map[[2]int]bool{}
		for cell := range m.NumCells() {
			if !isWalk(m, cell) {
				t.Fatalf("trial %d: cell %d may be obtuse", trial, cell)
			}
			for i, node := range m.Cell(cell)[1:] {
				joined[[2]int{voxelOf(m.Cell(cell)[i]), voxelOf(node)}] = true
			}
		}
		for _, pair := range neighbours(image) {
			if !joined[pair] {
				t.Fatalf("trial %d: voxels %v are not joined", trial, pair)
			}
		}
		for node := range int32(m.NumNodes()) {
			proxy, stray := domain.Proxies[node]
			if stray != (image.At(voxelOf(node)) == 0) || stray && image.At(voxelOf(proxy)) == 0 {
				t.Fatalf("trial %d: node %d has the proxy %d (%v)", trial, node, proxy, stray)
			}
		}
	}
}

func TestOneVoxelKeepsItsLabelMeasureAndPlace(t *testing.T) {
	image := paint([3]int{5, 5, 5}, slab, func(index [3]int) float64 { return map[bool]float64{true: 2, false: 1}[index == [3]int{2, 2, 2}] })
	for measure, options := range map[float64]Options{6: {Centred: true}, 3: {Centred: true, Slice: new(2), Axis: 1}} {
		domain := check.Must(Mesh(image, options))
		m, got, centre := domain.Mesh, 0.0, make([]float64, domain.Mesh.Dim)
		for cell, tag := range m.Tags {
			if tag == 2 {
				got += m.Volume(cell)
				floats.AddScaled(centre, m.Volume(cell)/measure, m.Centroid(cell))
			}
		}
		place, want := domain.Frame.ToSpace(centre), slab.Apply([3]float64{2, 2, 2})
		if math.Abs(got-measure) > 1e-9 || !floats.EqualApprox(place[:], want[:], 1e-9) {
			t.Errorf("%dD: the label measures %g around %g, want %g around %g", m.Dim, got, place, measure, want)
		}
	}
}

func TestResolutionsOfCentredMeshes(t *testing.T) {
	image := paint([3]int{4, 4, 4}, slab, func([3]int) float64 { return 1 })
	// Finer meshes split the way between centres; a coarser one is of blocks, out to the voxels' faces.
	for resolution, want := range map[float64][2]float64{0: {64, 162}, 1.02: {4 * 7 * 10, 162}, 0.5: {7 * 13 * 19, 162}, 2: {3 * 5 * 7, 384}} {
		m := check.Must(Mesh(image, Options{Centred: true, Resolution: resolution})).Mesh
		if float64(m.NumNodes()) != want[0] || math.Abs(m.Measure()-want[1]) > 1e-6 {
			t.Errorf("resolution %g: %d nodes and the volume %g, want %g", resolution, m.NumNodes(), m.Measure(), want)
		}
	}
	refusal := errors.New("too large")
	_, err := Mesh(image, Options{Centred: true, Resolution: 1e-3, Admit: func(_ int, nodes float64) error {
		return map[bool]error{true: refusal}[nodes > 1e11]
	}})
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
}

func TestRasterRestoresALinearImage(t *testing.T) {
	size := [3]int{6, 5, 4}
	labels := paint(size, slab, func(index [3]int) float64 { return float64(min(index[0], 1)) })
	scan := paint(size, slab, func(index [3]int) float64 { return float64(index[0] - 2*index[1] + 3*index[2]) })
	for _, c := range []struct {
		options Options
		measure float64
		covered int
	}{
		{Options{Centred: true}, 6, 100},
		{Options{Resolution: 2.2}, 6, 100},
		{Options{Centred: true, Resolution: 0.5, Slice: new(3), Axis: 1}, 3, 20},
		{Options{Resolution: 1.7, Slice: new(2), Axis: 2}, 2, 25},
	} {
		domain := check.Must(Mesh(labels, c.options))
		inverse, _ := slab.Inverse()
		nodal := make([]float64, domain.Mesh.NumNodes())
		for node := range nodal {
			x := inverse.Apply(domain.Frame.ToSpace(domain.Mesh.Point(node)))
			nodal[node] = x[0] - 2*x[1] + 3*x[2]
		}
		raster, covered := check.Must(NewSampler(scan, domain)).Raster(), 0
		for i, value := range raster.Sample(nodal) {
			want := 0.0
			if raster.Covered[i] {
				covered, want = covered+1, scan.At(raster.Position(i))
			}
			if math.Abs(value-want) > 1e-5 {
				t.Fatalf("%+v: voxel %d is %g, want %g", c, i, value, want)
			}
		}
		if covered != c.covered || math.Abs(raster.Measure-c.measure) > 1e-9 {
			t.Errorf("%+v: %d voxels of measure %g", c, covered, raster.Measure)
		}
	}
}
