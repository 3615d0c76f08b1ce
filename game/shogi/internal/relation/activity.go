package relation

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// The terms that are not pairs come first, each kind as a block. A side's count for it.
const (
	maxReach  = 20
	maxDanger = 15
	kinds     = graph.Input(board.Kinds)

	// turnTerm is for the side to move.
	turnTerm graph.Input = 1
	// promotedTerms tell the promoted pawn, lance, knight and silver from a gold.
	promotedTerms = turnTerm + 1
	// mobilityTerms go by a slider's kind and its number of safe squares.
	mobilityTerms = promotedTerms + 4
	// threatTerms go by an attacked piece's kind, and by whether its side is to move, it
	// is defended, and it is attacked by a pawn, by one other piece or by several.
	threatTerms = mobilityTerms + kinds*(maxReach+1)
	// looseTerms go by the kind of a piece that nothing defends, a pawn excepted.
	looseTerms = threatTerms + kinds*2*2*3
	// ringTerms go by where a square next to the king is, who stands there or that it
	// is off the board, and its numbers of attackers and of other defenders, up to two.
	ringTerms = looseTerms + kinds
	// dangerTerms go by the king's danger, and by its side's turn or a kind in the opponent's hand.
	dangerTerms = ringTerms + 5*4*3*3
	firstPair   = dangerTerms + (maxDanger+1)*graph.Input(board.King+1)
)

// activity holds a position's terms other than pairs.
type activity struct {
	n   int
	all [192]graph.Input
}

func (a *activity) list() []graph.Input { return a.all[:a.n] }

func (a *activity) add(side game.Side, term graph.Input) {
	a.all[a.n], a.n = signOf(side)*term, a.n+1
}

func count(s board.Set, square board.Square) graph.Input { return graph.Input(s.Bit(square)) }

func (a *activity) find(s *AttackMap) {
	b := s.board
	a.n = 0
	a.add(b.Mover, turnTerm)
	for i := range s.sliders[:s.sliderCount] {
		slider := &s.sliders[i]
		side := slider.piece.Side()
		safe := slider.reach.Without(b.Owned(side)).Without(s.once[side^1]).Count()
		a.add(side, mobilityTerms+graph.Input(slider.piece.Kind())*(maxReach+1)+graph.Input(min(safe, maxReach)))
	}
	for side := range game.Side(2) {
		for promoted := b.SmallPromoted().And(b.Owned(side)); promoted.Any(); promoted = promoted.Rest() {
			a.add(side, promotedTerms+graph.Input(b.Cells[promoted.First()].Kind()-board.PromotedPawn))
		}
		if a.addThreats(s, side); b.King(side) != board.Nowhere {
			a.addKing(s, side)
		}
	}
}

func (a *activity) addThreats(s *AttackMap, side game.Side) {
	b, other := s.board, side&1^1
	defended := s.once[side&1].Or(s.ring(side))
	for attacked := b.Owned(side).And(s.once[other].Or(s.ring(other))); attacked.Any(); attacked = attacked.Rest() {
		square := attacked.First()
		by := min(2, count(s.twice[other], square)+2*count(s.byPawns[other], square))
		kind := graph.Input(b.Cells[square].Kind())
		a.add(side, threatTerms+((kind*2+graph.Input(side^b.Mover))*2+count(defended, square))*3+by)
	}
	for loose := b.Owned(side).Without(defended).Without(b.Pieces(board.Pawn, side)); loose.Any(); loose = loose.Rest() {
		a.add(side, looseTerms+graph.Input(b.Cells[loose.First()].Kind()))
	}
}

// ringPlaces has a byte for each of [board.Set.Around]'s squares, by side. It tells
// ahead from behind, but not left from right.
var ringPlaces = [2]uint64{0x04_02_01_03_00_04_02_01, 0x01_02_04_00_03_01_02_04}

// addKing works out the terms of all eight neighbours at once, a byte to each.
func (a *activity) addKing(s *AttackMap, side game.Side) {
	const eachByte = 0x01_01_01_01_01_01_01_01
	b, king, other := s.board, s.board.King(side), side&1^1
	edge := eachByte - s.ring(side).Around(king)
	occupants := b.Owned(side).Around(king) + 2*b.Owned(other).Around(king) + 3*edge
	attackers := s.once[other].Around(king) + s.twice[other].Around(king)
	defenders := s.once[side&1].Around(king) + s.twice[side&1].Around(king)
	ring, sign := ((ringPlaces[side&1]*4+occupants)*3+attackers)*3+defenders, signOf(side)
	for i, terms := 0, a.all[a.n:][:8]; i < len(terms); i++ {
		terms[i], ring = sign*(ringTerms+graph.Input(ring&255)), ring>>8
	}
	a.n += 8
	danger := dangerTerms + graph.Input(min(s.Danger(side), maxDanger))*graph.Input(board.King+1)
	a.add(side, danger+graph.Input(side^b.Mover)*graph.Input(board.King))
	for kind := board.Pawn; kind < board.King; kind++ {
		a.all[a.n] = sign * (danger + graph.Input(kind))
		a.n += int(min(1, b.Hands[other][kind]))
	}
}
