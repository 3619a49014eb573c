// Command gemm generates the assembly for matrix products and transposes.
package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

//go:generate go run . -out ../../gemm_amd64.s -stubs ../../gemm_amd64.go -pkg kernel

func main() {
	simd.Generate(func(set simd.Set) {
		emitPanel(set)
		emitTranspose(set)
	})
}
