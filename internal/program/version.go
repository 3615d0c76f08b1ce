// Package program names the build.
package program

import "runtime/debug"

// described is set by the Makefile to what git describe says.
var described string

// Version returns the commit or module version that this program was built from.
func Version() string {
	if described != "" {
		return described
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "unknown"
}
