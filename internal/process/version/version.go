// Package version tells the commands which version they are.
package version

import "runtime/debug"

// released is set by the linker in a release.
var released string

// String returns the version of the release, or else of the module that the command was built from.
func String() string {
	if released != "" {
		return released
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
