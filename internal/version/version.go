// Package version identifies the build.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/sboed/sboed/numerics/kernel"
)

// Numerics names the revision of the computations. Change it whenever a task
// would give another result: journals and nodes of other revisions are not used.
const Numerics = "4"

// release is set with -ldflags "-X .../internal/version.release=v1.2.3".
var release string

// String returns the release, else what the Go toolchain recorded.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Build is all that can make two programs' results differ.
type Build struct {
	Version  string `json:"version"`
	Numerics string `json:"numerics"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Kernel   string `json:"kernel"`
}

// Describe returns this program's Build.
func Describe() Build {
	return Build{String(), Numerics, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, kernel.Level()}
}

func (b Build) String() string {
	return fmt.Sprintf("sboed %s (numerics %s, %s, %s, %s kernels)", b.Version, b.Numerics, b.Go, b.Platform, b.Kernel)
}
