// Package configs holds the shipped experiments, so that an installed evallab has them too.
package configs

import "embed"

// Files holds NAME.toml for each. Its first line is a comment that sums it up.
//
//go:embed *.toml
var Files embed.FS
