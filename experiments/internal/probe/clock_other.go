//go:build !unix

package probe

import "time"

var processStart = time.Now()

// ProcessTime is wall time here, since Windows counts CPU time in steps as long as a sample.
func ProcessTime() time.Duration { return time.Since(processStart) }
