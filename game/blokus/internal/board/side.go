package board

import (
	"math/bits"

	"github.com/evallab/evallab/game"
)

// Starts holds the cells that the sides' first moves cover: e10 and j5.
var Starts = [2]Cell{CellAt(5, 10), CellAt(10, 5)}

// Side is the board as one player sees it. The assembly kernels read a few rows
// before and after Free, so it must stay between other fields.
type Side struct {
	// Anchors are the free cells of which a move must cover one.
	Anchors Cells
	// Free cells are empty and share no edge with the side's tiles.
	Free  Cells
	Tiles Cells
	// Hand holds the placements of the pieces that are left.
	Hand Placements
	_    [16]byte // a size of 128 lets the kernels index with a shift
}

// Board is both sides.
type Board [2]Side

// New returns the empty board.
func New() (b Board) {
	for i := range b {
		b[i] = Side{Anchors: Only(Starts[i]), Free: All(), Hand: fullHand}
	}
	return b
}

// Place puts a side's piece on the board.
func (b *Board) Place(side game.Side, m Move) {
	own, other := &b[side&1], &b[side.Other()&1]
	cells := m.Cells()
	aboveAndBelow := cells.North().Or(cells.South())
	free := own.Free.Without(cells.Or(cells.Beside()).Or(aboveAndBelow))
	own.Free = free
	own.Anchors = own.Anchors.Or(aboveAndBelow.Beside()).And(free)
	own.Tiles = own.Tiles.Or(cells)
	own.Hand = own.Hand.Without(PieceOf[m.Orientation()])
	other.Free = other.Free.Without(cells)
	other.Anchors = other.Anchors.Without(cells)
}

// Lead returns a side's tiles minus its opponent's.
func (b *Board) Lead(side game.Side) int {
	return b[side].Tiles.Count() - b[side.Other()].Tiles.Count()
}

// Holds reports whether the piece of a move is still in hand.
func (s *Side) Holds(m Move) bool { return !s.Hand.And(PieceOf[m.Orientation()]).Empty() }

// Allows reports whether a move that lies on the board is legal.
func (s *Side) Allows(m Move) bool {
	cells := m.Cells()
	return s.Holds(m) && cells.Without(s.Free).Empty() && !cells.And(s.Anchors).Empty()
}

// CanPlace reports whether any of a side's pieces fits.
func (b *Board) CanPlace(side game.Side) bool {
	s := &b[side]
	const monomino, domino = Move(0), Move(1 << 8)
	if s.Holds(monomino) {
		return !s.Anchors.Empty()
	}
	roomy := s.Anchors.And(s.Free.Beside().Or(s.Free.North()).Or(s.Free.South()))
	if roomy.Empty() || s.Holds(domino) {
		return !roomy.Empty()
	}
	var w window
	w.load(s.Free)
	for anchor := range roomy.Each() {
		if fits, _ := w.fitting(anchor, s.Hand); !fits.Empty() {
			return true
		}
	}
	return false
}

// AppendMoves appends each of a side's legal placements once.
func (b *Board) AppendMoves(side game.Side, moves []game.Move) []game.Move {
	s := &b[side]
	if s.Tiles.Empty() {
		return append(moves, firstMoves[side]...)
	}
	var w window
	w.load(s.Free)
	for anchor := range s.Anchors.Each() {
		fits, facing := w.fitting(anchor, s.Hand)
		fromAnchor := &MoveFromAnchor[facing%Facings]
		for word := fits.Low; word != 0; word &= word - 1 {
			moves = append(moves, game.Move(Move(anchor)+fromAnchor[bits.TrailingZeros64(word)]))
		}
		for word := fits.High; word != 0; word &= word - 1 {
			moves = append(moves, game.Move(Move(anchor)+fromAnchor[64+bits.TrailingZeros64(word)]))
		}
		// Every move over this anchor is listed now, so later anchors must not repeat one.
		w.block(anchor)
	}
	return moves
}

// firstMoves lists each side's moves over its start, the one anchor whose
// neighbours are all free. The starts are too far apart for one first move to
// hinder the other.
var firstMoves = func() (moves [2][]game.Move) {
	for side, start := range Starts {
		for orientation, shape := range Shapes {
			for _, t := range shape.Tiles {
				origin := CellAt(start.Column()-t.X, start.Row()-t.Y)
				moves[side] = append(moves[side], game.Move(orientation<<8)+game.Move(origin))
			}
		}
	}
	return moves
}()
