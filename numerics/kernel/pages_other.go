//go:build !linux

package kernel

func preferLargePages[T any]([]T) {}
