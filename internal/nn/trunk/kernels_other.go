//go:build !amd64 && !arm64

package trunk

var vector = portable
