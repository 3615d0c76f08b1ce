// Package simd runs the hot steps of the Othello solver on the active kernel. Package
// portable defines what they compute, and is the portable kernel.
package simd

//go:generate go run -C gen . -out ../kernels_amd64.s
