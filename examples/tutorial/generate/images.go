package main

import (
	"math"
	"math/rand/v2"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// The labels of BraTS 2024, and the densities at which the first two are drawn.
const (
	oedema, core, cavity  = 2, 3, 4
	wholeLevel, coreLevel = 0.2, 0.6
)

// paint samples a function on voxels of 2 mm, or on ones so many times finer. The
// first axis runs from right to left, as it does in many scanners.
func paint(fineness int, value func(x, y float64) float64) *voxel.Image {
	size, edge := [3]int{72 * fineness, 88 * fineness, 1}, 2/float64(fineness)
	affine := voxel.Affine{{-edge, 0, 0, 72 - edge/2}, {0, edge, 0, edge/2 - 88}, {0, 0, 2, 0}}
	voxels := make([]float64, size[0]*size[1])
	for i := range voxels {
		centre := affine.Apply([3]float64{float64(i % size[0]), float64(i / size[0])})
		voxels[i] = value(centre[0], centre[1])
	}
	image := voxel.New(size, affine, voxels)
	image.Unit = grid.Millimetre
	return image
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// radius is 1 on the brain's oval edge.
func radius(x, y float64) float64 { return math.Hypot(x/(64-0.08*y), y/82) }

// isBrain leaves out two ventricles.
func isBrain(x, y float64) bool {
	return radius(x, y) < 1 && math.Hypot((math.Abs(x)-8-y*y/90)/4, y/24) > 1
}

// brightness is that of a T1 image: a bright scalp, dark fluid, and a folded gray cortex around white matter.
func brightness(x, y float64) float64 {
	const scalp, fluid, gray, white = 200, 20, 100, 160
	switch r := radius(x, y); {
	case r > 1.065:
		return 0
	case r > 1.035:
		return scalp
	case !isBrain(x, y):
		return fluid
	default:
		folds := 0.84 + 0.09*math.Sin(19*math.Atan2(y, math.Abs(x)))
		return math.Round(gray + (white-gray)/(1+math.Exp(60*(r-folds)))*(1-math.Exp(-x*x/8)))
	}
}

// segment draws the outlines of a density, each with an error that comes in patches.
func segment(density []float64, isOperated bool, random *rand.Rand) *voxel.Image {
	logit := func(u float64) float64 { return math.Log(u / (1 - u)) }
	wholeError, coreError, next := patches(random), patches(random), 0
	return paint(1, func(x, y float64) float64 {
		height := logit(min(density[next], 1))
		next++
		switch {
		case isOperated && isRemoved(x, y) && height < logit(wholeLevel):
			return cavity
		case height+coreError(x, y) > logit(coreLevel):
			return core
		case height+wholeError(x, y) > logit(wholeLevel):
			return oedema
		}
		return 0
	})
}

// patches returns a sum of random waves, which moves an outline by about a millimetre.
func patches(random *rand.Rand) func(x, y float64) float64 {
	const count, width, deviation = 24, 6, 0.25
	var waves [count][3]float64
	for i := range waves {
		waves[i] = [3]float64{random.NormFloat64() / width, random.NormFloat64() / width, 2 * math.Pi * random.Float64()}
	}
	return func(x, y float64) (sum float64) {
		for _, wave := range waves {
			sum += math.Cos(wave[0]*x + wave[1]*y + wave[2])
		}
		return deviation * math.Sqrt(2.0/count) * sum
	}
}
