package simd

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// Read is [pattern.Tables.Read] on the active kernel.
func Read(t *pattern.Tables, b board.Board, c *pattern.Contents) {
	if kernel.Active() == kernel.Portable {
		t.Read(b, c)
	} else {
		readAVX2(t, b.Own, b.Other, c)
	}
}

// Children is [board.Board.Children] on the active kernel, for at least one move.
func Children(b *board.Board, moves uint64, children *[board.Squares]board.Board) {
	switch kernel.Active() {
	case kernel.AVX512:
		childrenAVX512(b, moves, &board.Rays, children)
	case kernel.AVX2:
		childrenAVX2(b, moves, &board.Rays, children)
	default:
		b.Children(moves, children)
	}
}

// Play is [pattern.Updater.Play] on the active kernel.
func Play(u *pattern.Updater, child, parent *pattern.State, after *board.Board, offsets *pattern.Offsets) {
	switch kernel.Active() {
	case kernel.AVX512:
		updateAVX512(u, child, parent, after, offsets)
	case kernel.AVX2:
		updateAVX2(u, child, parent, after, offsets)
	default:
		u.Play(child, parent, after, offsets)
	}
}

// Count is [pattern.Updater.Count] on the active kernel.
func Count(u *pattern.Updater, s *pattern.State, counts *pattern.Counts) {
	if u.Set == pattern.Extended && kernel.Active() != kernel.Portable {
		countExtendedAVX2(u, s, counts)
	} else {
		u.Count(s, counts)
	}
}

// The generator in gen writes these to kernels_amd64.s.

//go:noescape
func readAVX2(tables *pattern.Tables, own, other uint64, contents *pattern.Contents)

//go:noescape
func childrenAVX2(b *board.Board, moves uint64, rays *[board.Squares][8]uint64, children *[board.Squares]board.Board)

//go:noescape
func childrenAVX512(b *board.Board, moves uint64, rays *[board.Squares][8]uint64, children *[board.Squares]board.Board)

//go:noescape
func updateAVX2(updater *pattern.Updater, child, parent *pattern.State, after *board.Board, offsets *pattern.Offsets)

//go:noescape
func updateAVX512(updater *pattern.Updater, child, parent *pattern.State, after *board.Board, offsets *pattern.Offsets)

//go:noescape
func countExtendedAVX2(updater *pattern.Updater, s *pattern.State, counts *pattern.Counts)
