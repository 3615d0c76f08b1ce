//go:build !amd64

package trunk

var avx512 = portable
