package kernel

import (
	"syscall"
	"unsafe"
)

// preferLargePages asks for pages of 2 MiB around a large array that is still untouched.
// With small ones, a pass over a field looks up a page every 64 nodes.
func preferLargePages[T any](values []T) {
	const page, least = 2 << 20, 256 << 10
	start := uintptr(unsafe.Pointer(unsafe.SliceData(values)))
	if bytes := uintptr(cap(values)) * unsafe.Sizeof(*new(T)); bytes >= least {
		// It is only a hint, which changes no value, and which the system may refuse.
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start&^(page-1), (start%page+bytes+page-1)&^(page-1), syscall.MADV_HUGEPAGE)
	}
}
