package board

import "github.com/evallab/evallab/game"

// pieceValue only orders and prunes moves, and no model sees it. A rule of thumb, in pawns.
var pieceValue = [16]int{
	Pawn: 1, Lance: 3, Knight: 4, Silver: 5, Gold: 6, Bishop: 8, Rook: 10, King: 1000,
	PromotedPawn: 6, PromotedLance: 6, PromotedKnight: 6, PromotedSilver: 6, Horse: 10, Dragon: 12,
}

// DeclarationGain is above that of any capture, so that no search passes over it.
const DeclarationGain = 1000 * game.PawnPoints

// captureValue is what taking a piece wins: the opponent's loss, and a piece in hand.
func captureValue(k Kind) int { return captureValues[k&15] }

var captureValues = func() (values [16]int) {
	for k := range Kinds {
		values[k] = (pieceValue[k] + pieceValue[k.Plain()]) * game.PawnPoints
	}
	return values
}()

// Arriving returns the kind that a step or drop leaves on its square.
func (b *Board) Arriving(m Move) Kind {
	switch {
	case m.IsDrop():
		return m.Dropped()
	case m.Promotes():
		return b.Cells[m.From()].Kind().Promoted()
	default:
		return b.Cells[m.From()].Kind()
	}
}

// Gain returns the points that a step or drop wins at once.
func (b *Board) Gain(m Move) int {
	gain := captureValue(b.Cells[m.To()].Kind())
	if m.Promotes() {
		kind := b.Cells[m.From()].Kind()
		gain += (pieceValue[kind.Promoted()&15] - pieceValue[kind]) * game.PawnPoints
	}
	return gain
}

// Exchange is the static exchange evaluation of a step or drop. It ignores pins, and
// promotions by the pieces that retake.
func (b *Board) Exchange(m Move) int {
	return b.Gain(m) - b.recapture(m.To(), b.Arriving(m), b.Mover.Other(), b.Occupied().Without(only[m.From()]))
}

// recapture returns what a side wins if it may take the piece on a square.
func (b *Board) recapture(s Square, victim Kind, side game.Side, occupied Set) int {
	attackers := b.attackers(s, side, occupied)
	if !attackers.Any() {
		return 0
	} else if victim == King {
		return captureValue(King)
	}
	from := b.cheapest(attackers)
	return max(0, captureValue(victim)-b.recapture(s, b.Cells[from].Kind(), side.Other(), occupied.Without(only[from])))
}

func (b *Board) cheapest(pieces Set) Square {
	from := pieces.First()
	for others := pieces.Rest(); others.Any(); others = others.Rest() {
		if captureValue(b.Cells[others.First()].Kind()) < captureValue(b.Cells[from].Kind()) {
			from = others.First()
		}
	}
	return from
}

// ExchangeReaches reports whether Exchange is at least a threshold. It stops as soon as that is clear.
func (b *Board) ExchangeReaches(m Move, threshold int) bool {
	// The balance is what the side that captured last can lose and still have its way.
	balance, last, victim := b.Gain(m)-threshold, b.Mover, b.Arriving(m)
	if balance < 0 {
		return false
	}
	for occupied := b.Occupied().Without(only[m.From()]); balance < captureValue(victim); last = last.Other() {
		attackers := b.attackers(m.To(), last.Other(), occupied)
		if !attackers.Any() {
			break
		} else if victim == King {
			return last != b.Mover
		}
		from := b.cheapest(attackers)
		balance, victim, occupied = captureValue(victim)-balance-1, b.Cells[from].Kind(), occupied.Without(only[from])
	}
	return last == b.Mover
}

// Checks reports whether a step or drop attacks the opponent's king.
func (b *Board) Checks(m Move) bool {
	king := b.King(b.Mover.Other())
	if king == Nowhere {
		return false
	}
	piece, to := b.Arriving(m).Of(b.Mover), m.To()
	return Steps(piece, to).Has(king) ||
		ray[king][to].Any() && Attacks(piece, to, b.Occupied().Without(only[m.From()])).Has(king) ||
		!m.IsDrop() && b.uncovers(king, b.Mover, m)
}

// uncovers reports whether a step opens a line from one of a side's sliders to a king.
func (b *Board) uncovers(king Square, side game.Side, m Move) bool {
	line := ray[king][m.From()]
	return line.Any() && !line.Has(m.To()) && b.slidersOn(king, side, b.Occupied().Without(only[m.From()])).And(line).Any()
}
