package endgame

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// child is the board after a move.
type child struct {
	board board.Board
	moves uint64
	// cost is low for a move that should refute a line quickly.
	cost, square int32
}

// The parts of a move's cost. Leaving the opponent few replies matters most (fastest-first
// ordering), because it makes for both good moves and small trees.
const (
	replyCost     = 16
	potentialCost = 4
	cornerCost    = -20
	xSquareCost   = 10
	oddRegionCost = -8
	ttMoveCost    = -1 << 20
)

const xSquares = 0x0042000000004200

func (s *Solver) expand(b board.Board, moves uint64, ttMove, empties int) []child {
	children, odd := s.children[empties][:0], oddQuadrants(b.Empty())
	for ; moves != 0; moves &= moves - 1 {
		square, placed := bits.TrailingZeros64(moves), moves&-moves
		after := b.Play(square)
		replies := after.Moves()
		cost := replyCost*(bits.OnesCount64(replies)+bits.OnesCount64(replies&board.Corners)) +
			potentialCost*bits.OnesCount64(after.PotentialMoves())
		if placed&board.Corners != 0 {
			cost += cornerCost
		}
		if placed&xSquares != 0 {
			cost += xSquareCost
		}
		if placed&odd != 0 {
			cost += oddRegionCost
		}
		if square == ttMove {
			cost += ttMoveCost
		}
		children = append(children, child{after, replies, int32(cost), int32(square)})
	}
	s.children[empties] = children
	return children
}

func bringBestToFront(children []child) *child {
	best := 0
	for i := 1; i < len(children); i++ {
		if children[i].cost < children[best].cost {
			best = i
		}
	}
	children[0], children[best] = children[best], children[0]
	return &children[0]
}
