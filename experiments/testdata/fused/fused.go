// Package fused has one product that arm64 fuses, and two that are the same everywhere.
package fused

import "math"

func Fused(a, b, c float64) float64 {
	return a*b + c
}

func Rounded(a, b, c float64) float64 { return float64(a*b) + c }

func Asked(a, b, c float64) float64 { return math.FMA(a, b, c) }
