package board

import (
	"math/bits"

	"github.com/evallab/evallab/game"
)

// The tables have room for any value of their index, which spares bounds checks.
// Their entries for Nowhere are empty.
var (
	only  [256]Set
	files [Width]Set
	// farRanks holds a side's last rank, its last two, and its last three.
	farRanks [2][3]Set
	// stranded holds the squares from which a piece could never move.
	stranded [32]Set
	steps    [32][128]Set
	lines    [128]struct{ file, rank, rising, falling line }
	// ahead holds the squares in front of one, as a side sees it.
	ahead [2][128]Set
	// straights and diagonals are the reach on an empty board.
	straights, diagonals [128]Set
	// between holds the squares strictly between two on a line, and ray those from the
	// first through the second to the edge.
	between, ray [Squares + 1][Squares]Set
	// Near holds the squares within two steps of one.
	Near [128]Set
)

type offset struct{ files, ranks int }

// Offsets are the first player's.
var (
	straightSteps = []offset{{0, -1}, {0, 1}, {-1, 0}, {1, 0}}
	diagonalSteps = []offset{{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}
	stepOffsets   = [Kinds][][]offset{
		Pawn: {straightSteps[:1]}, Knight: {{{-1, -2}, {1, -2}}}, Silver: {straightSteps[:1], diagonalSteps},
		Gold: {straightSteps, diagonalSteps[:2]}, King: {straightSteps, diagonalSteps}, Horse: {straightSteps}, Dragon: {diagonalSteps},
	}
)

func init() {
	for s := range Square(Squares) {
		if only[s].low = 1 << s; s >= 64 {
			only[s].high = 1 << (s - 64)
		}
		files[s.File()] = files[s.File()].Or(only[s])
	}
	for s := range Square(Squares) {
		for depth := s.Rank(); depth < 3; depth++ {
			farRanks[0][depth], farRanks[1][depth] = farRanks[0][depth].Or(only[s]), farRanks[1][depth].Or(only[s.Turned()])
		}
		tabulateSteps(s)
		tabulateLines(s)
		tabulateHunting(s)
		for square := range 25 {
			Near[s] = Near[s].Or(only[s.plus(offset{square/5 - 2, square%5 - 2})]).Without(only[s])
		}
	}
	for side := range game.Side(2) {
		stranded[Pawn.Of(side)], stranded[Lance.Of(side)], stranded[Knight.Of(side)] = farRanks[side][0], farRanks[side][0], farRanks[side][1]
	}
}

// plus returns Nowhere off the board.
func (s Square) plus(o offset) Square {
	file, rank := s.File()+o.files, s.Rank()+o.ranks
	if min(file, rank) < 0 || max(file, rank) >= Width {
		return Nowhere
	}
	return At(file, rank)
}

func tabulateSteps(s Square) {
	for kind := range Kinds {
		first, second := &steps[kind.Of(game.First)][s], &steps[kind.Of(game.Second)][s]
		for _, group := range stepOffsets[kind.Motion()] {
			for _, o := range group {
				*first, *second = first.Or(only[s.plus(o)]), second.Or(only[s.plus(offset{-o.files, -o.ranks})])
			}
		}
	}
}

func tabulateLines(s Square) {
	walk := func(o offset) (passed Set) {
		for to := s.plus(o); to != Nowhere; to = to.plus(o) {
			between[s][to], passed = passed, passed.Or(only[to])
		}
		for to := passed; to.Any(); to = to.Rest() {
			ray[s][to.First()] = passed
		}
		return passed
	}
	through := func(up offset) line { return line{walk(offset{-up.files, -up.ranks}), walk(up)} }
	l := &lines[s]
	l.file, l.rank, l.rising, l.falling = through(offset{0, 1}), through(offset{1, 0}), through(offset{1, -1}), through(offset{1, 1})
	ahead[game.First][s], ahead[game.Second][s] = l.file.below, l.file.above
	straights[s], diagonals[s] = rookReach(s, Set{}), bishopReach(s, Set{})
}

func rookReach(s Square, occupied Set) Set {
	l := &lines[s&127]
	return l.file.reach(occupied).Or(l.rank.reach(occupied))
}

func bishopReach(s Square, occupied Set) Set {
	l := &lines[s&127]
	return l.rising.reach(occupied).Or(l.falling.reach(occupied))
}

// Steps returns the squares that a piece attacks without sliding.
func Steps(p Piece, s Square) Set { return steps[p&31][s&127] }

// Attacks returns the squares that a piece attacks, those of its own side included.
func Attacks(p Piece, s Square, occupied Set) Set {
	switch p.Kind() {
	case Lance:
		return lines[s&127].file.reach(occupied).And(ahead[p.Side()][s&127])
	case Bishop, Horse:
		return bishopReach(s, occupied).Or(Steps(p, s))
	case Rook, Dragon:
		return rookReach(s, occupied).Or(Steps(p, s))
	default:
		return Steps(p, s)
	}
}

// PawnAttacks returns the squares in front of a side's pawns.
func (b *Board) PawnAttacks(side game.Side) Set {
	pawns := b.Pieces(Pawn, side).Without(farRanks[side&1][0])
	if side == game.First {
		return pawns.north()
	}
	return pawns.south()
}

// StepAttacks adds to some attacks those of a side's knights, silvers and golds. It returns
// the squares with at least one, and those with at least two.
func (b *Board) StepAttacks(side game.Side, once Set) (_, twice Set) {
	pieces := b.kinds[Knight].Or(b.kinds[Silver]).Or(b.families[golds]).And(b.sides[side&1])
	for word := pieces.low; word != 0; word &= word - 1 {
		s := bits.TrailingZeros64(word) & 63
		reach := steps[b.Cells[s]&31][s]
		once, twice = once.Or(reach), twice.Or(once.And(reach))
	}
	for word := pieces.high; word != 0; word &= word - 1 {
		s := 64 + bits.TrailingZeros64(word)
		reach := steps[b.Cells[s]&31][s]
		once, twice = once.Or(reach), twice.Or(once.And(reach))
	}
	return once, twice
}

// aimedAt returns a side's sliders that would attack a square on an empty board.
func (b *Board) aimedAt(s Square, side game.Side) Set {
	return b.families[rooks].And(straights[s&127]).
		Or(b.families[bishops].And(diagonals[s&127])).
		Or(b.kinds[Lance].And(ahead[side&1^1][s&127])).And(b.sides[side&1])
}

// slidersOn returns a side's pieces among the occupied that slide to a square.
func (b *Board) slidersOn(s Square, side game.Side, occupied Set) (found Set) {
	for aimed := b.aimedAt(s, side).And(occupied); aimed.Any(); aimed = aimed.Rest() {
		if from := aimed.First(); !between[s][from].And(occupied).Any() {
			found = found.Or(only[from])
		}
	}
	return found
}

// attackers returns a side's pieces among the occupied that attack a square. A piece
// attacks it if the opponent's of that kind, standing there, would attack the piece.
func (b *Board) attackers(s Square, side game.Side, occupied Set) Set {
	k, other := &b.kinds, side.Other()
	stepping := Steps(Pawn.Of(other), s).And(k[Pawn]).
		Or(Steps(Knight.Of(other), s).And(k[Knight])).
		Or(Steps(Silver.Of(other), s).And(k[Silver])).
		Or(Steps(Gold.Of(other), s).And(b.families[golds])).
		Or(Steps(King.Of(other), s).And(k[King].Or(k[Horse]).Or(k[Dragon])))
	return stepping.And(b.sides[side&1]).And(occupied).Or(b.slidersOn(s, side, occupied))
}

// pinned returns the mover's pieces that alone shield its king from a slider.
func (b *Board) pinned() (found Set) {
	king, occupied := b.kings[b.Mover&1], b.Occupied()
	for aimed := b.aimedAt(king, b.Mover.Other()); aimed.Any(); aimed = aimed.Rest() {
		if shield := between[king][aimed.First()].And(occupied); !shield.Rest().Any() {
			found = found.Or(shield)
		}
	}
	return found.And(b.sides[b.Mover&1])
}
