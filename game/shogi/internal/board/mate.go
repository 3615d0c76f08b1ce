package board

// MateInOne looks for a mate by a piece that arrives next to the king, or by a knight. The mover must not
// be in check. What it finds is a mate, but it overlooks those from afar, by discovery and through pins.
func (b *Board) MateInOne() (Move, bool) {
	mover := b.Mover & 1
	h := mateHunt{Board: b, king: b.kings[mover^1]}
	if h.king == Nowhere {
		return 0, false
	}
	h.occupied = b.Occupied().Without(only[h.king])
	ring, knightSquares := steps[King][h.king], Steps(Knight.Of(mover^1), h.king)
	hunters := b.sides[mover].And(hunting[h.king].Or(b.Sliders()))
	var once, twice Set
	for pieces := hunters; pieces.Any(); pieces = pieces.Rest() {
		from := pieces.First()
		reach := ring.And(emptyReach[b.Cells[from]&31][from&127])
		if !reach.Any() {
			if b.Cells[from].Kind() != Knight {
				hunters = hunters.Without(only[from])
			}
			continue
		}
		reach = reach.And(Attacks(b.Cells[from], from, h.occupied))
		once, twice = once.Or(reach), twice.Or(once.And(reach))
	}
	if h.escapes = ring.Without(b.sides[mover^1]).Without(once); h.escapes.Any() {
		if knightSquares = (Set{}); !once.Any() {
			return 0, false
		}
	}
	if m, found := h.drop(once.Or(knightSquares).Without(h.occupied)); found {
		return m, true
	}
	return h.step(hunters.Without(b.kinds[King]), twice.Or(knightSquares).Without(b.sides[mover]))
}

// hunting holds the squares from which a piece that does not slide may reach a king's neighbours, and
// emptyReach the attacks on an empty board.
var (
	hunting    [128]Set
	emptyReach [32][128]Set
)

func tabulateHunting(s Square) {
	for square := range 5 * 9 {
		hunting[s] = hunting[s].Or(only[s.plus(offset{square/9 - 2, square%9 - 4})])
	}
	for p := range Piece(len(emptyReach)) {
		emptyReach[p][s] = Attacks(p, s, Set{})
	}
}

// mateHunt is what the mover's attacks leave to the other king.
type mateHunt struct {
	*Board
	king Square
	// occupied lacks the king, which cannot hide behind itself.
	occupied, escapes Set
}

func (h *mateHunt) drop(squares Set) (Move, bool) {
	for kind := Gold; kind > Pawn; kind-- {
		if h.Hands[h.Mover&1][kind] == 0 {
			continue
		}
		for to := squares.And(emptyReach[kind.Of(h.Mover.Other())&31][h.king&127]); to.Any(); to = to.Rest() {
			if m := Drop(kind, to.First()); h.mates(m, kind.Of(h.Mover)) {
				return m, true
			}
		}
	}
	return 0, false
}

func (h *mateHunt) step(pieces, squares Set) (Move, bool) {
	camp := farRanks[h.Mover&1][2]
	for ; pieces.Any() && squares.Any(); pieces = pieces.Rest() {
		from := pieces.First()
		p := h.Cells[from]
		for reach := Attacks(p, from, h.Occupied()).And(squares); reach.Any(); reach = reach.Rest() {
			to := reach.First()
			if p.Kind().Promotes() && (camp.Has(from) || camp.Has(to)) && h.mates(Step(from, to, true), p+Piece(promotion)) {
				return Step(from, to, true), true
			} else if h.mates(Step(from, to, false), p) {
				return Step(from, to, false), true
			}
		}
	}
	return 0, false
}

// mates rules out most moves by their attacks, and plays the few that are left.
func (h *mateHunt) mates(m Move, arriving Piece) bool {
	to, checkers := m.To(), h.checkers
	if reach := emptyReach[arriving&31][to]; !reach.Has(h.king) || h.escapes.Without(reach).Any() {
		return false
	} else if h.attackers(to, h.Mover.Other(), h.occupied.Without(only[m.From()])).Any() || h.fault(m) != "" {
		return false
	}
	taken := h.play(m)
	mated := !h.canMove()
	h.undo(m, taken)
	h.checkers = checkers
	return mated
}
