// Package kingpiece numbers the features of K-P: a feature for each piece on its square or in a hand,
// and for each king on its square. The numbers are those of YaneuraOu's files, which docs/features.md lists.
package kingpiece

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

const (
	// Missing stands for each piece that is neither on the board nor in a hand, as in a handicap game.
	Missing = 0
	// Size counts the features.
	Size = firstOnBoard + 2*len(boardOrder)*board.Squares

	firstOnBoard = 90
	// piecesInASet leaves out the kings.
	piecesInASet = 38
)

var (
	handOrder  = [...]board.Kind{board.Pawn, board.Lance, board.Knight, board.Silver, board.Gold, board.Bishop, board.Rook}
	boardOrder = [...]board.Kind{board.Pawn, board.Lance, board.Knight, board.Silver, board.Gold, board.Bishop, board.Horse, board.Rook, board.Dragon, board.King}
)

// The first feature of each piece, as the first player sees it.
var onBoard, inHand [32]uint16

// Each feature as the other side sees it, and as a mirror shows it. Unused numbers map to themselves.
var (
	Opposite [Size]uint16
	Mirror   [Size]uint16
)

func init() {
	for i := range uint16(Size) {
		Opposite[i], Mirror[i] = i, i
	}
	next := uint16(Missing + 1)
	for _, kind := range handOrder {
		room := uint16(board.InASet[kind]) + 1
		own, other := next, next+room
		inHand[kind.Of(game.First)], inHand[kind.Of(game.Second)], next = own, other, other+room
		for i := range room - 1 {
			Opposite[own+i], Opposite[other+i] = other+i, own+i
		}
	}
	for i, kind := range boardOrder {
		own := uint16(firstOnBoard + 2*i*board.Squares)
		onBoard[kind.Of(game.First)], onBoard[kind.Of(game.Second)] = own, own+board.Squares
	}
	for kind := board.Pawn; kind < board.Kinds; kind++ {
		for side := range game.Side(2) {
			p := kind.Of(side)
			onBoard[p] = onBoard[kind.Motion().Of(side)]
			for s := range board.Square(board.Squares) {
				f := OnBoard(p, s)
				Opposite[f], Mirror[f] = OnBoard(kind.Motion().Of(side.Other()), s.Turned()), OnBoard(p, s.Mirrored())
			}
		}
	}
}

// OnBoard returns the feature of a piece, as the first player sees it. A promoted piece that moves like a gold counts as one.
func OnBoard(p board.Piece, s board.Square) uint16 { return onBoard[p&31] + uint16(s) }

// InHand does so for a piece that lies in a hand on top of some others of its kind.
func InHand(p board.Piece, others uint8) uint16 { return inHand[p&31] + uint16(others) }

// Append appends the features that a side sees. Only [Missing] can occur more than once, and it comes last.
func Append(features []uint16, b *board.Board, side game.Side) []uint16 {
	first, pieces := len(features), 0
	for squares := b.Occupied(); squares.Any(); squares = squares.Rest() {
		p := b.Cells[squares.First()]
		if features = append(features, OnBoard(p, squares.First())); p.Kind() != board.King {
			pieces++
		}
	}
	for owner, hand := range b.Hands {
		for kind, count := range hand {
			for others := range count {
				features, pieces = append(features, InHand(board.Kind(kind).Of(game.Side(owner)), others)), pieces+1
			}
		}
	}
	for i := first; i < len(features) && side == game.Second; i++ {
		features[i] = Opposite[features[i]]
	}
	for ; pieces < piecesInASet; pieces++ {
		features = append(features, Missing)
	}
	return features
}
