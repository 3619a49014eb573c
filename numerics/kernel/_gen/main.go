// Command _gen writes the assembly of package kernel, and the functions that
// choose among its levels. Each kernel is described once, for all levels.
package main

import (
	"log"
	"slices"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

func main() {
	kernels := slices.Concat(denseKernels, vectorKernels, eulerKernels, sweepKernels, splitKernels, dosedKernels, stencilKernels)
	if err := simd.Generate("..", kernels); err != nil {
		log.Fatal(err)
	}
}

var denseKernels = []simd.Kernel{
	{Name: "multiplyPanel", Parameters: "p *panel", Body: multiplyPanel},
	transposeTiles(16),
	transposeTiles(8),
	addProducts("addLaneProducts", false),
	addProducts("addScalarProducts", true),
}
