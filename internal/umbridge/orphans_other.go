//go:build unix && !linux

package umbridge

import "os"

func thisProgram() (string, error) { return os.Executable() }

// Here a keeper can reach its process group only.
func adoptOrphans()         {}
func killDescendants() bool { return false }
