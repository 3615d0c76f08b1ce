package relation

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// AttackMap is what each side attacks.
type AttackMap struct {
	board *board.Board
	// once and twice leave the kings out.
	once, twice, byPawns [2]board.Set
	sliders              [8]slider
	sliderCount          int
	danger               [2]int
}

type slider struct {
	piece board.Piece
	reach board.Set
}

// Compute fills in the map for a board, which must then stay as it is.
func (m *AttackMap) Compute(b *board.Board) {
	m.board, m.sliderCount = b, 0
	occupied := b.Occupied()
	for side := range game.Side(2) {
		m.byPawns[side] = b.PawnAttacks(side)
		once, twice := b.StepAttacks(side, m.byPawns[side])
		for sliders := b.Sliders().And(b.Owned(side)); sliders.Any(); sliders = sliders.Rest() {
			from := sliders.First()
			reach := board.Attacks(b.Cells[from], from, occupied)
			found := &m.sliders[m.sliderCount]
			found.piece, found.reach, m.sliderCount = b.Cells[from], reach, m.sliderCount+1
			once, twice = once.Or(reach), twice.Or(once.And(reach))
		}
		m.once[side], m.twice[side] = once, twice
		m.danger[side^1] = once.And(board.Near[b.King(side^1)&127]).Count() + once.And(m.ring(side^1)).Count()
	}
}

// ring returns the squares next to a side's king.
func (m *AttackMap) ring(side game.Side) board.Set {
	return board.Steps(board.King.Of(side), m.board.King(side))
}

// Danger counts the squares within two steps of a side's king that the opponent
// attacks, those next to it twice.
func (m *AttackMap) Danger(side game.Side) int { return m.danger[side&1] }

// heldProgress is what a piece in either hand adds to the progress.
var heldProgress = [board.King]int{board.Pawn: 1, board.Lance: 2, board.Knight: 2, board.Silver: 4, board.Gold: 4, board.Bishop: 3, board.Rook: 4}

// Progress runs from 0, while no king is in danger and the hands are empty, to 1.
func (m *AttackMap) Progress() float32 {
	const full = 64
	sum := 2 * (m.Danger(game.First) + m.Danger(game.Second))
	for kind, weight := range &heldProgress {
		sum += weight * int(m.board.Hands[0][kind]+m.board.Hands[1][kind])
	}
	return float32(float32(min(sum, full)) / full)
}

// blend returns the share of each phase, negative if the second player is to move.
func (m *AttackMap) blend() graph.Phases[float32] {
	p, sign := m.Progress(), float32(signOf(m.board.Mover))
	return graph.Phases[float32]{Opening: sign * max(0, 1-float32(2*p)), Middle: sign * 2 * min(p, 1-p), End: sign * max(0, float32(2*p)-1)}
}

func signOf(side game.Side) graph.Input { return 1 - 2*graph.Input(side) }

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
