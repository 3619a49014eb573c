//go:build !linux

package umbridge

func acknowledge(uintptr) {}
