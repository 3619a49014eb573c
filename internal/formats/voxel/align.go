package voxel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/mesh"
)

// edgeSlack, in voxels, forgives the rounding of an affine stored as float32.
const edgeSlack = 1e-2

// SettlePixdim warns of a voxel size that contradicts the affine. An affine of unit
// voxels is often a writer's default, so with trust it is stretched to that size.
func (m *Image) SettlePixdim(trust bool) {
	if m.Pixdim == nil {
		return
	}
	edges, stored := m.Affine.edges(), m.Affine
	unit := floats.EqualApprox(edges[:], []float64{1, 1, 1}, 1e-4)
	verdict := "the sform is used"
	if unit && trust {
		for i := range m.Affine {
			floats.Mul(m.Affine[i][:3], m.Pixdim[:])
		}
		if _, ok := m.Affine.Inverse(); ok {
			verdict = "pixdim is used"
		} else {
			m.Affine = stored
		}
	} else if unit {
		verdict += `, though pixdim is likelier to be right: mend the header, or set scheme = "split" under [time], which goes by pixdim`
	}
	m.Warnings = append(m.Warnings, fmt.Sprintf("its pixdim gives voxels of %.4g, but its sform of %.4g; %s", *m.Pixdim, edges, verdict))
}

// Align returns the map from an image's voxels to the space of a mesh's file,
// from where domain.Frame leads on to the mesh's coordinates.
func Align(image *Image, domain *grid.Domain) Affine { return place(image, domain).affine }

// AlignImages is Align for the space of another image, whose middle stands in for a mesh.
func AlignImages(image, other *Image) Affine {
	middle := mesh.Box([]float64{0.1, 0.1, 0.1}, []int{1, 1, 1})
	for point := range slices.Chunk(middle.Points, 3) {
		for axis, n := range other.Size() {
			point[axis] += float64(n-1) / 2
		}
		place := other.Affine.Apply([3]float64(point))
		copy(point, place[:])
	}
	return Align(image, &grid.Domain{Mesh: middle, Frame: grid.Identity, Space: other.Space()})
}

// placement is one way to lay an image over a mesh.
type placement struct {
	space   grid.Space // that the mesh is taken to be in
	affine  Affine
	indices [][3]float64 // of each node, in voxels
	outside []int        // nodes
	span    float64      // of the mesh, in voxels, along the axis where it is longest
}

// place converts the image to the mesh's frame and unit. But headers often name
// the wrong unit, and most meshes none, where mm is the guess. So lengths stay as
// they are if that covers the mesh, and converting does not or does so more loosely.
func place(image *Image, domain *grid.Domain) placement {
	space := domain.Space
	space.Unit = cmp.Or(space.Unit, grid.Millimetre)
	converted := placeIn(space, image, domain)
	if image.Space().Factors(space)[2] == 1 {
		return converted
	}
	plain := placeIn(grid.Space{Anatomy: space.Anatomy}, image, domain)
	switch {
	case plain.outside == nil && (converted.outside != nil || plain.span > converted.span):
		return plain
	case converted.outside != nil && domain.Space.Unit == "":
		return plain
	}
	return converted
}

func placeIn(space grid.Space, image *Image, domain *grid.Domain) placement {
	m, size := domain.Mesh, image.Size()
	p := placement{space: space, affine: image.Affine.Convert(image.Space(), space), indices: make([][3]float64, m.NumNodes())}
	inverse, _ := p.affine.Inverse() // Fill has checked it
	// A mesh at z = 0 says nothing of its height, so a lone slice fits at any.
	anyHeight := m.Dim == 2 && domain.Frame == grid.Identity && size[2] == 1 &&
		math.Hypot(p.affine[2][0], p.affine[2][1]) < 1e-6*p.affine.Spacing(0)
	var lower, upper [3]float64
	for node := range p.indices {
		point := domain.Frame.ToSpace(m.Point(node))
		if anyHeight {
			point[2] = p.affine[2][3]
		}
		if p.indices[node] = inverse.Apply(point); !covers(size, p.indices[node]) {
			p.outside = append(p.outside, node)
		}
		for axis, x := range p.indices[node] {
			x -= p.indices[0][axis]
			lower[axis], upper[axis] = min(lower[axis], x), max(upper[axis], x)
		}
	}
	p.span = floats.Distance(lower[:], upper[:], math.Inf(1))
	return p
}

func covers(size [3]int, index [3]float64) bool {
	for axis, x := range index {
		n := float64(size[axis])
		if inside := math.Abs(x-(n-1)/2) <= n/2+edgeSlack; !inside {
			return false
		}
	}
	return true
}

// remedy says what to do about an image that does not cover the mesh.
func (p *placement) remedy(image *Image, domain *grid.Domain) string {
	other := grid.Space{Anatomy: grid.LPS, Unit: p.space.Unit}
	if p.space.Anatomy == grid.LPS {
		other.Anatomy = grid.RAS
	}
	switch mirrored := placeIn(other, image, domain).outside == nil; {
	case mirrored && domain.VoxelEdge > 0 && domain.Space.Anatomy != "":
		return "it would with x and y negated, so one of the two images may have been saved with LPS for RAS"
	case mirrored:
		return fmt.Sprintf("it would with x and y negated, so if the mesh is in %s and not %s, say frame = %[1]q under [mesh]",
			other.Anatomy, cmp.Or(p.space.Anatomy, grid.RAS))
	}
	return "register it to the mesh, in the same units"
}

// doubts returns the warnings about a placement, where cells are width voxels wide.
func (p *placement) doubts(image *Image, domain *grid.Domain, width float64) (warnings []string) {
	// Between files that are both in LPS, the way through RAS is not worth a word.
	from := image.Space()
	if image.Anatomy == grid.LPS && p.space.Anatomy != grid.RAS {
		from.Anatomy = grid.LPS
	}
	if conversion := from.Conversion(p.space); conversion != "" {
		warnings = append(warnings, conversion+grid.Corrected)
	}
	if unit := domain.Space.Unit; p.space.Unit == "" && unit != "" {
		warnings = append(warnings, fmt.Sprintf(
			"its unit is %s and the mesh's is %s, but it fits the mesh as it is, so one of the two is wrong; lengths are not converted", image.Unit, unit))
	}
	size, edges := image.Size(), p.affine.edges()
	longest := float64(slices.Max(size[:]))
	coarse := width < 0.4 || domain.VoxelEdge > 0 && min(edges[0], edges[1]) > 5*domain.VoxelEdge
	if p.span < 2 && longest > 4 || p.span < longest/6 && coarse {
		warnings = append(warnings, fmt.Sprintf("the whole mesh spans only %.2g of its %v voxels of %.4g, so it shows little there; "+
			"are the two in the same unit and scale?", p.span, size, edges))
	}
	return warnings
}
