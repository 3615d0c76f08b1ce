//go:build !amd64

package quantised

func prefetch(*network, []int32) {}
