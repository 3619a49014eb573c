package voxel

import (
	"bytes"
	"errors"
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// Boxes averages an image over the tissue that each node of a mesh stands for. That is
// taken to be a box as wide as the node's cells, and no narrower than a voxel.
type Boxes struct {
	size            [3]int
	indices, widths [][3]float64 // in voxels
	proxies         map[int32]int32
}

// NewBoxes takes an image that need not cover the mesh.
func NewBoxes(image *Image, domain *grid.Domain) *Boxes {
	m := domain.Mesh
	b := &Boxes{size: image.Size(), indices: place(image, domain).indices, widths: make([][3]float64, m.NumNodes()), proxies: domain.Proxies}
	cells := make([]float64, m.NumNodes())
	for cell := range m.NumCells() {
		extent := extentOf(m.Cell(cell), b.indices)
		for _, node := range m.Cell(cell) {
			for axis, length := range extent {
				b.widths[node][axis] += length
			}
			cells[node]++
		}
	}
	for node, count := range cells {
		for axis := range 3 {
			b.widths[node][axis] = max(1, b.widths[node][axis]/count)
		}
	}
	return b
}

// extentOf returns the sides of the box around a cell.
func extentOf(nodes []int32, indices [][3]float64) (extent [3]float64) {
	for axis := range extent {
		least, greatest := math.Inf(1), math.Inf(-1)
		for _, node := range nodes {
			least, greatest = min(least, indices[node][axis]), max(greatest, indices[node][axis])
		}
		extent[axis] = greatest - least
	}
	return extent
}

// Average returns each node's mean of a value that goes by a voxel's position. A node off the image gets 0.
func (b *Boxes) Average(value func(voxel int) float64) []float64 {
	means := make([]float64, len(b.indices))
	for node, centre := range b.indices {
		if covers(b.size, centre) {
			means[node] = b.average(centre, b.widths[node], value)
		}
	}
	for node, proxy := range b.proxies {
		means[node] = means[proxy]
	}
	return means
}

func (b *Boxes) average(centre, widths [3]float64, value func(voxel int) float64) float64 {
	var (
		around       box
		lower, upper [3]float64 // with voxel i from i to i+1
		sum, weights float64
	)
	for axis, x := range centre {
		lower[axis], upper[axis] = x+0.5-widths[axis]/2, x+0.5+widths[axis]/2
		around.first[axis], around.end[axis] = max(0, int(lower[axis]+edgeSlack)), min(b.size[axis], int(math.Ceil(upper[axis]-edgeSlack)))
	}
	for index := range around.all() {
		weight := 1.0
		for axis, i := range index {
			weight *= min(upper[axis], float64(i+1)) - max(lower[axis], float64(i))
		}
		sum, weights = sum+weight*value(offset(index, b.size)), weights+weight
	}
	return sum / weights
}

// WithBytes returns an image of small whole numbers on the same grid. Its Data is values itself.
func (m *Image) WithBytes(values []uint8) *Image {
	image := m.WithValues(nil)
	image.Data, image.Type = values, raw.Uint8
	return image
}

// Covering returns an image of [Image.WithBytes] that has gained voxels of some value
// until it covers a mesh, and the share of the nodes that needed them.
func (m *Image) Covering(domain *grid.Domain, fill uint8) (covering *Image, off float64, err error) {
	p, size := place(m, domain), m.Size()
	if p.outside == nil {
		return m, 0, nil
	}
	first, last := [3]float64{}, [3]float64{float64(size[0] - 1), float64(size[1] - 1), float64(size[2] - 1)}
	for _, node := range p.outside {
		for axis, x := range p.indices[node] {
			first[axis], last[axis] = min(first[axis], math.Round(x)), max(last[axis], math.Round(x))
		}
	}
	const mostVoxels = 1 << 27
	if voxels := (last[0] - first[0] + 1) * (last[1] - first[1] + 1) * (last[2] - first[2] + 1); len(p.outside) == len(p.indices) || !(voxels <= mostVoxels) {
		return nil, 1, errors.New("the image covers little or none of the mesh; " + p.remedy(m, domain))
	}
	var grown [3]int
	for axis := range grown {
		grown[axis] = int(last[axis]-first[axis]) + 1
	}
	covering = m.WithBytes(bytes.Repeat([]byte{fill}, raw.Product(grown[:]...)))
	covering.Shape, covering.Stored = grown[:], m.Stored.from(first)
	for axis, x := range m.Affine.Apply(first) {
		covering.Affine[axis][3] = x
	}
	for row := range (box{end: [3]int{1, size[1], size[2]}}).all() {
		to := [3]int{-int(first[0]), row[1] - int(first[1]), row[2] - int(first[2])}
		copy(covering.Data[offset(to, grown):], m.Data[offset(row, size):][:size[0]])
	}
	return covering, float64(len(p.outside)) / float64(len(p.indices)), nil
}
