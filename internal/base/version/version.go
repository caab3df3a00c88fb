// Package version identifies the build.
package version

import "runtime/debug"

// release is set by the linker for a release: -X fuzzyrt/internal/base/version.release=v1.2.3.
var release string

// String returns the release, or else the version that Go derived from the repository.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
