//go:build amd64 || arm64

package kernel

// Prefetch starts to load the cache line of an address.
//
//go:noescape
func Prefetch(address *uint64)
