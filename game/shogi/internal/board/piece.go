package board

import "github.com/evallab/evallab/game"

// Kind is a kind of piece.
type Kind uint8

// The kinds. Those up to Gold can be held in hand, and those before it promote.
const (
	None Kind = iota
	Pawn
	Lance
	Knight
	Silver
	Bishop
	Rook
	Gold
	King
	PromotedPawn
	PromotedLance
	PromotedKnight
	PromotedSilver
	Horse
	Dragon
	Kinds
)

const promotion = PromotedPawn - Pawn

// InASet is how many pieces of each unpromoted kind there are.
var InASet = [King + 1]int{Pawn: 18, Lance: 4, Knight: 4, Silver: 4, Bishop: 2, Rook: 2, Gold: 4, King: 2}

// Promotes reports whether the kind has a promoted form.
func (k Kind) Promotes() bool { return k < Gold }

// Promoted returns that form.
func (k Kind) Promoted() Kind { return k + promotion }

// Plain returns the kind before any promotion.
func (k Kind) Plain() Kind {
	if k > King {
		return k - promotion
	}
	return k
}

// Motion returns Gold for the kinds that move like one, and otherwise the kind.
func (k Kind) Motion() Kind {
	if k >= PromotedPawn && k <= PromotedSilver {
		return Gold
	}
	return k
}

var kindNames = [Kinds]string{
	"nothing", "pawn", "lance", "knight", "silver", "bishop", "rook", "gold", "king",
	"promoted pawn", "promoted lance", "promoted knight", "promoted silver", "horse", "dragon",
}

func (k Kind) String() string { return kindNames[k] }

// Piece is a kind with its owner, or 0 for an empty square.
type Piece uint8

// Of returns a side's piece of this kind.
func (k Kind) Of(side game.Side) Piece { return Piece(k) | Piece(side)<<4 }

// Kind returns None for an empty square.
func (p Piece) Kind() Kind { return Kind(p & 15) }

// Side returns the owner.
func (p Piece) Side() game.Side { return game.Side(p >> 4 & 1) }

// Move is a move as [game.Move] holds it: where to, where from or what is dropped,
// and whether it promotes.
type Move game.Move

const (
	promotes Move = 1 << 14
	// Declaration claims the win for a king that has entered.
	Declaration Move = 1 << 15
)

// Step returns a move on the board.
func Step(from, to Square, promoting bool) Move {
	if promoting {
		return Move(from)<<7 | Move(to) | promotes
	}
	return Move(from)<<7 | Move(to)
}

// Drop returns a move from the hand.
func Drop(k Kind, to Square) Move { return (Squares+Move(k))<<7 | Move(to) }

// To returns where the piece arrives.
func (m Move) To() Square { return Square(m & 127) }

// From returns where a step starts.
func (m Move) From() Square { return Square(m >> 7 & 127) }

// IsDrop reports whether the piece comes from the hand.
func (m Move) IsDrop() bool { return m.From() >= Squares }

// Dropped returns the kind that a drop places.
func (m Move) Dropped() Kind { return Kind(m.From() - Squares) }

// Promotes reports whether the piece is turned over.
func (m Move) Promotes() bool { return m&promotes != 0 }
