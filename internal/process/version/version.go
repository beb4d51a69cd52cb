// Package version tells the commands which version they are.
package version

import "runtime/debug"

// released is set by the linker in a release.
var released string

// String returns the version of the release, or else of xacmlc's module, which in a program's own
// main is a dependency.
func String() string {
	if released != "" {
		return released
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/xacmlc/xacmlc" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
