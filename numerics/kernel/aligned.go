package kernel

import "unsafe"

// Aligned returns n zeros that start on a cache line, so that no vector load
// straddles two.
func Aligned(n int) []float32 {
	const line, size = 64, 4
	values := make([]float32, n+line/size)
	preferLargePages(values)
	skip := int(-uintptr(unsafe.Pointer(&values[0]))%line) / size
	return values[skip : skip+n : skip+n]
}
