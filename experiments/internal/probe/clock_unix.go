//go:build unix

package probe

import (
	"syscall"
	"time"
)

// ProcessTime is the CPU time of this process, which other programs hardly change.
func ProcessTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // which fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
