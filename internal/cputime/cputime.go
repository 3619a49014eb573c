// Package cputime reads the processor time of this process.
package cputime

import (
	"syscall"
	"time"
)

// Seconds returns the user and system time that all threads have taken.
func Seconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
