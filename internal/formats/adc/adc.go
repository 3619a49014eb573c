// Package adc turns a map of the apparent diffusion coefficient, with the tumour's
// outlines, into cell density.
package adc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/voxel"
)

// nonEnhancingDensity is taken where the tumour does not enhance, since oedema
// there raises the ADC whatever the cells do.
const nonEnhancingDensity = 0.16

// waters are the ways in which images store 3·10⁻³ mm²/s.
var waters = []float64{3000, 3, 0.003}

// Water returns the ADC of free water in the unit of a map. Tissue lies between a
// tenth of it and all of it, and the units are a thousand apart.
func Water(adc *voxel.Image) (float64, error) {
	var positive []float64
	for i := range adc.Len() {
		if x := adc.At(i); x > 0 && !math.IsInf(x, 0) {
			positive = append(positive, x)
		}
	}
	if positive == nil {
		return 0, errors.New("the ADC map has no value above 0")
	}
	slices.Sort(positive)
	// The upper quartile is tissue even amid a background of faint noise.
	typical := positive[len(positive)*3/4]
	for _, water := range waters {
		if typical > water/15 && typical < 2*water {
			return water, nil
		}
	}
	return 0, fmt.Errorf("its typical value of %.3g is an ADC in no known unit: water must be stored as 3000, 3 or 0.003", typical)
}

// Density returns 1 − ADC/water, within 0 to 1, in the enhancing outline, a fixed
// density in the rest of the other one, and 0 elsewhere. The outlines come from
// [Outline], and the second may be nil.
func Density(adc *voxel.Image, water float64, enhancing, nonEnhancing []bool) []float64 {
	density := make([]float64, adc.Len())
	for i := range density {
		if enhancing[i] {
			density[i] = min(max(1-adc.At(i)/water, 0), 1) // NaN stays missing
		} else if nonEnhancing != nil && nonEnhancing[i] {
			density[i] = nonEnhancingDensity
		}
	}
	return density
}

// maxLevels is the most values that an outline may have: more are a picture's.
const maxLevels = 16

// Outline returns which voxels of a map lie in a mask, which may have another grid.
func Outline(mask, adc *voxel.Image) ([]bool, error) {
	level, err := threshold(mask)
	if err != nil {
		return nil, err
	}
	inside := make([]bool, adc.Len())
	if math.IsInf(level, 0) {
		return inside, nil
	}
	locate := func(i int) int { return i }
	if mask.Size() != adc.Size() || mask.Affine != adc.Affine {
		locate = locator(adc, mask)
	}
	for i := range inside {
		at := locate(i)
		inside[i] = at >= 0 && mask.At(at) >= level
	}
	if !slices.Contains(inside, true) {
		return nil, errors.New("the outline lies wholly outside the ADC map; register the two, in the same units")
	}
	return inside, nil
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

// threshold returns the least value inside a mask: half its lowest label, or a half
// if it was interpolated between 0 and 1. It is infinite for an empty mask.
func threshold(mask *voxel.Image) (float64, error) {
	var levels []float64
	greatest := 0.0
	for i := range mask.Len() {
		if x := mask.At(i); x > 0 {
			if greatest = max(greatest, x); len(levels) <= maxLevels && !slices.Contains(levels, x) {
				levels = append(levels, x)
			}
		}
	}
	switch {
	case levels == nil:
		return math.Inf(1), nil
	case greatest < 1.5:
		return greatest / 2, nil
	case len(levels) > maxLevels:
		return 0, fmt.Errorf("it has many values, up to %.3g, but an outline is a mask with 0 outside the tumour", greatest)
	}
	return slices.Min(levels) / 2, nil
}
