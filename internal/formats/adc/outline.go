package adc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/voxel"
)

// maxLevels is the most values that a mask of labels may have.
const maxLevels = 16

// Outline returns which voxels of an image lie in a mask, which may have another grid,
// and the share of the mask that lies outside the image.
func Outline(mask, image *voxel.Image) (inside []bool, lost float64, err error) {
	level, err := threshold(mask)
	if err != nil {
		return nil, 0, err
	}
	inside = make([]bool, image.Len())
	if math.IsInf(level, 0) {
		return inside, 0, nil
	}
	locate := func(i int) int { return i }
	if mask.Size() != image.Size() || mask.Affine != image.Affine {
		locate, lost = locator(image, mask), shareOutside(mask, image, level)
	}
	for i := range inside {
		at := locate(i)
		inside[i] = at >= 0 && mask.At(at) >= level
	}
	if !slices.Contains(inside, true) {
		return nil, 0, errors.New("the outline lies wholly outside the other images of its visit; register them, in the same units")
	}
	return inside, lost, nil
}

func shareOutside(mask, image *voxel.Image, level float64) float64 {
	locate, all, outside := locator(mask, image), 0.0, 0.0
	for i := range mask.Len() {
		if mask.At(i) >= level {
			if all++; locate(i) < 0 {
				outside++
			}
		}
	}
	return outside / all
}

// locator returns the map from the voxels of one image to those of another that they lie in, or to -1.
func locator(from, to *voxel.Image) func(int) int {
	affine := from.Affine.Convert(from.Space(), to.Space())
	inverse, _ := to.Affine.Inverse() // its reader has checked it
	size, toSize := from.Size(), to.Size()
	return func(i int) (at int) {
		index := inverse.Apply(affine.Apply([3]float64{float64(i % size[0]), float64(i / size[0] % size[1]), float64(i / size[0] / size[1])}))
		for axis, x := range slices.Backward(index[:]) {
			if x = math.Round(x); x < 0 || x >= float64(toSize[axis]) {
				return -1
			}
			at = at*toSize[axis] + int(x)
		}
		return at
	}
}

// threshold returns the least value inside a mask: half its lowest label, or half its
// highest value if it was interpolated. It is infinite for an empty mask.
func threshold(mask *voxel.Image) (float64, error) {
	var values []float64
	for i := range mask.Len() {
		if x := mask.At(i); x > 0 {
			values = append(values, x)
		}
	}
	if values == nil {
		return math.Inf(1), nil
	}
	slices.Sort(values)
	greatest, levels := values[len(values)-1], len(slices.Compact(slices.Clone(values)))
	// Interpolation leaves the inside of a mask near its highest value, or above it where a spline rings.
	hasPlateau := len(between(values, 0.8*greatest, math.Inf(1))) > len(values)/10 && len(values) < mask.Len()/2
	switch isFull := greatest >= 99 && greatest <= 101 || greatest > 200 && greatest < 320; { // of 100 or 255
	case greatest < 1.5, isFull && levels > maxLevels && hasPlateau, isFull && levels > 2 && fadesAtRim(mask, greatest/2):
		return greatest / 2, nil
	case levels > maxLevels:
		return 0, fmt.Errorf("it has many values, up to %.3g, but an outline is a mask with 0 outside the tumour; "+
			"if it was interpolated, resample it by the nearest neighbour", greatest)
	}
	return values[0] / 2, nil
}

// fadesAtRim reports whether a mask has values below a level, and nearly all of them touch its outside.
func fadesAtRim(mask *voxel.Image, level float64) bool {
	size, faint, touching := mask.Size(), 0, 0
	for i := range mask.Len() {
		if x := mask.At(i); !(x > 0 && x < level) {
			continue
		}
		faint++
		for near := range 27 {
			at := i + near%3 - 1 + size[0]*(near/3%3-1+size[1]*(near/9-1))
			if at >= 0 && at < mask.Len() && !(mask.At(at) > 0) {
				touching++
				break
			}
		}
	}
	return 10*touching > 9*faint
}
