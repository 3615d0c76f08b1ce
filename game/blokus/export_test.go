package blokus

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
)

// PlaneSizes counts the cells in a side's planes with the active kernel, by
// giving each plane in turn a weight of 1.
func PlaneSizes(p game.Position, side game.Side) (sizes [board.PlaneCount]int32) {
	for plane := range sizes {
		var weights board.Weights
		for cell := range weights[side][plane] {
			weights[side][plane][cell] = 1
		}
		sizes[plane] = simd.Weigh(&p.(*position).now().board, &weights)
	}
	return sizes
}
