package simd

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/layout"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// finishNEON plays the games of the first groups to their end, and returns the number of
// turns taken. The generator in gen/arm64 writes it to kernels_arm64.s.
//
//go:noescape
func finishNEON(batch *layout.Batch, groups int) (turns int)

// batches spares each call the clearing of a batch, and aligns it to a cache line.
var batches = sync.Pool{New: func() any { return new(layout.Batch) }}

// Rollouts implements [game.Roller].
func Rollouts(from board.Board, seed uint64, first, n int) (tally game.Tally) {
	if kernel.Active() != kernel.NEON {
		return portableRollouts(from, seed, first, n)
	}
	var own, other layout.Rows
	own.Fill(from.Own)
	other.Fill(from.Other)
	batch := batches.Get().(*layout.Batch)
	defer batches.Put(batch)
	for done := 0; done < n; done += layout.Groups * layout.Lanes {
		games := min(n-done, layout.Groups*layout.Lanes)
		groups := (games + layout.Lanes - 1) / layout.Lanes
		for g := range groups {
			group := &batch[g]
			group.Own, group.Other = own, other
			for lane := range layout.Lanes {
				random := board.ForRollout(seed, first+done+g*layout.Lanes+lane)
				group.Low[lane], group.High[lane] = uint32(random), uint32(random>>32)
			}
		}
		sign := 1 - finishNEON(batch, groups)%2*2
		for i := range uint(games) {
			group, lane := &batch[i/layout.Lanes], i%layout.Lanes
			end := board.Board{Own: group.Own.Lane(lane), Other: group.Other.Lane(lane)}
			tally.Add(game.ByStones(sign * end.Score()))
		}
	}
	return tally
}
