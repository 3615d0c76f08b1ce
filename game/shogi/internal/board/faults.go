package board

import "fmt"

// Fault is why a move is not legal, or empty if it is.
type Fault string

func (f Fault) Error() string { return string(f) }

// The faults.
const (
	NoMove         Fault = "that is no move"
	NoPiece        Fault = "the mover has no piece there"
	NotInHand      Fault = "the mover has no such piece in hand"
	Unreachable    Fault = "the piece cannot move there"
	Taken          Fault = "the square is taken"
	NoPromotion    Fault = "the piece cannot promote on this move"
	Stranded       Fault = "the piece could never move again"
	PawnDropMate   Fault = "a dropped pawn may not give mate"
	KingInCheck    Fault = "it leaves the king in check"
	CannotDeclare  Fault = "the conditions for declaring a win are not met"
	GameOver       Fault = "the game is over"
	OverByRepeats  Fault = "the game is over, by fourfold repetition"
	OverByItsLimit Fault = "the game is over, by the limit on its length"
)

// twoPawns is the fault called nifu, for each file.
var twoPawns = func() (faults [Width]Fault) {
	for file := range faults {
		faults[file] = Fault(fmt.Sprint("the mover would have two pawns on file ", file+1))
	}
	return faults
}()

// fault checks any value as a step or drop.
func (b *Board) fault(m Move) Fault {
	switch {
	case m >= Declaration || m.To() >= Squares:
		return NoMove
	case m.IsDrop():
		return b.dropFault(m)
	default:
		return b.stepFault(m)
	}
}

func (b *Board) dropFault(m Move) Fault {
	switch kind, to := m.Dropped(), m.To(); {
	case kind == None || kind > Gold || m.Promotes():
		return NoMove
	case b.Hands[b.Mover&1][kind] == 0:
		return NotInHand
	case b.Cells[to] != 0:
		return Taken
	case stranded[kind.Of(b.Mover)].Has(to):
		return Stranded
	case kind == Pawn && b.Pieces(Pawn, b.Mover).And(files[to.File()]).Any():
		return twoPawns[to.File()]
	case !b.targets().Has(to):
		return KingInCheck
	case kind == Pawn && b.beforeOtherKing().Has(to) && b.pawnDropMates(to):
		return PawnDropMate
	default:
		return ""
	}
}

func (b *Board) stepFault(m Move) Fault {
	from, to, mover := m.From(), m.To(), b.Mover&1
	switch p, camp := b.Cells[from], farRanks[mover][2]; {
	case !b.sides[mover].Has(from):
		return NoPiece
	case !Attacks(p, from, b.Occupied()).Has(to):
		return Unreachable
	case b.sides[mover].Has(to):
		return Taken
	case m.Promotes() && (!p.Kind().Promotes() || !camp.Has(from) && !camp.Has(to)):
		return NoPromotion
	case !m.Promotes() && stranded[p].Has(to):
		return Stranded
	case p.Kind() == King && !b.safeForKing(to):
		return KingInCheck
	case p.Kind() != King && (!b.targets().Has(to) || b.uncovers(b.kings[mover], mover.Other(), m)):
		return KingInCheck
	default:
		return ""
	}
}
