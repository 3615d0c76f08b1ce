package simd

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// The generator in gen writes these to kernels_amd64.s. Each plays the games of
// the first groups to their end, and returns the number of turns taken.

//go:noescape
func finishAVX2(batch *board.Batch, groups int) (turns int)

//go:noescape
func finishAVX512(batch *board.Batch, groups int) (turns int)

// batches spares each call the clearing of a batch, and aligns it to a cache line.
var batches = sync.Pool{New: func() any { return new(board.Batch) }}

// Rollouts implements [game.Roller].
func Rollouts(from board.Board, seed uint64, first, n int) (tally game.Tally) {
	var finish func(batch *board.Batch, groups int) (turns int)
	switch kernel.Active() {
	case kernel.AVX512:
		finish = finishAVX512
	case kernel.AVX2:
		finish = finishAVX2
	default:
		return portableRollouts(from, seed, first, n)
	}
	batch := batches.Get().(*board.Batch)
	defer batches.Put(batch)
	for done := 0; done < n; done += board.Groups * board.Lanes {
		games := min(n-done, board.Groups*board.Lanes)
		groups := (games + board.Lanes - 1) / board.Lanes
		for g := range groups {
			for lane := range board.Lanes {
				batch[g].Own[lane], batch[g].Other[lane] = from.Own, from.Other
				batch[g].Random[lane] = uint64(board.ForRollout(seed, first+done+g*board.Lanes+lane))
			}
		}
		sign := 1 - finish(batch, groups)%2*2
		for i := range uint(games) {
			group := &batch[i/board.Lanes]
			end := board.Board{Own: group.Own[i%board.Lanes], Other: group.Other[i%board.Lanes]}
			tally.Add(game.ByStones(sign * end.Score()))
		}
	}
	return tally
}
