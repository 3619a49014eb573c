// Package cputime reads the processor time of this process.
package cputime

// Seconds returns the user and system time that all threads have taken.
func Seconds() float64 { return taken().Seconds() }
