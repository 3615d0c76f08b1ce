package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// The generator in gen writes these to kernels_amd64.s.

func lastFiveAVX2(own, other, moves uint64, alpha int) int

func lastFiveAVX512(own, other, moves uint64, alpha int) int

//go:noescape
func expandAVX2(c *portable.Children, own, other, moves uint64)

//go:noescape
func expandAVX512(c *portable.Children, own, other, moves uint64)

// Prefetch starts to load a cache line.
//
//go:noescape
func Prefetch(line *uint64)

// LastFive is [portable.Last] for exactly five empties, given the board's moves.
func LastFive(b board.Board, moves uint64, alpha int) int {
	switch kernel.Active() {
	case kernel.AVX512:
		return lastFiveAVX512(b.Own, b.Other, moves, alpha)
	case kernel.AVX2:
		return lastFiveAVX2(b.Own, b.Other, moves, alpha)
	default:
		return portable.Last(b, alpha)
	}
}

// Expand is [portable.Expand].
func Expand(c *portable.Children, b board.Board, moves uint64) {
	switch kernel.Active() {
	case kernel.AVX512:
		expandAVX512(c, b.Own, b.Other, moves)
	case kernel.AVX2:
		expandAVX2(c, b.Own, b.Other, moves)
	default:
		portable.Expand(c, b, moves)
	}
}
