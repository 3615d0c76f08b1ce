package blokus

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
)

// PlaneSizes counts the cells in a side's planes: the opponent's, plus the lead that the active
// kernel finds when each plane in turn has a weight of 1.
func PlaneSizes(p game.Position, side game.Side) (sizes [board.PlaneCount]int32) {
	b := &p.(*position).now().board
	var opponent board.Planes
	b.Influence(side.Other(), &opponent)
	for plane := range sizes {
		var weights [board.PlaneCount]int32
		weights[plane] = 1 - 2*int32(side)
		sizes[plane] = int32(opponent[plane].Count()) + simd.Weigh(b, board.NewWeights(func(plane int, _ board.Cell) int32 { return weights[plane] }))
	}
	return sizes
}
