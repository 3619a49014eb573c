// Package version identifies the build.
package version

import "runtime/debug"

// Numerics names the revision of the computations. Change it whenever a task
// would give another result: journals and nodes of other revisions are not used.
const Numerics = "1"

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
