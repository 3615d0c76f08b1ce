// Package version names the build.
package version

import "runtime/debug"

// described is set by the Makefile to what git describe says.
var described string

// String returns the commit or module version that this program was built from.
func String() string {
	if described != "" {
		return described
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "unknown"
}
