//go:build !amd64 && !arm64

package kernel

// Prefetch does nothing on this processor.
func Prefetch(*uint64) {}
