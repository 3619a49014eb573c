package command

import (
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/overlap"
	"github.com/sboed/sboed/internal/study"
)

// canvas is the box of a scan's voxels that holds the mesh and the scan's outlines.
type canvas struct {
	overlap.Grid
	image  *study.Image
	voxels []int // the position of each in the image
}

func newCanvas(image *study.Image) canvas {
	size := image.Shape
	first, end := size, [3]int{}
	for i, isCovered := range image.Covered {
		if isCovered || outline.Within(image.Depths[i], 0) {
			for axis, at := range [3]int{i % size[0], i / size[0] % size[1], i / size[0] / size[1]} {
				first[axis], end[axis] = min(first[axis], at), max(end[axis], at+1)
			}
		}
	}
	c := canvas{Grid: overlap.Grid{Size: [3]int{end[0] - first[0], end[1] - first[1], end[2] - first[2]}, Edges: image.Edges}, image: image}
	for k := first[2]; k < end[2]; k++ {
		for j := first[1]; j < end[1]; j++ {
			for i := first[0]; i < end[0]; i++ {
				c.voxels = append(c.voxels, i+size[0]*(j+size[1]*k))
			}
		}
	}
	return c
}

func (c canvas) where(test func(voxel int) bool) overlap.Region {
	region := make(overlap.Region, len(c.voxels))
	for i, voxel := range c.voxels {
		region[i] = test(voxel)
	}
	return region
}

// measured leaves out what the scan does not show, such as its cavity.
func (c canvas) measured(test func(voxel int) bool) overlap.Region {
	return c.where(func(voxel int) bool { return outline.IsMeasured(c.image.Depths[voxel]) && test(voxel) })
}

// tissue returns the measured voxels of the mesh.
func (c canvas) tissue() overlap.Region {
	return c.measured(func(voxel int) bool { return c.image.Covered[voxel] })
}

// above returns where a field on the mesh passes a level.
func (c canvas) above(nodal []float64, level float64) overlap.Region {
	values := c.image.Sample(nodal)
	return c.measured(func(voxel int) bool { return values[voxel] > level })
}

// drawn returns one of the outlines of this scan or of another.
func (c canvas) drawn(scan study.Scan, o namedOutline) overlap.Region {
	if scan.Image.Raster != c.image.Raster {
		return c.above(scan.Outlines[o.name], 0.5)
	}
	return c.measured(func(voxel int) bool { return outline.Within(scan.Image.Depths[voxel], o.depth()) })
}
