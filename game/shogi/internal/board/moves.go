package board

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/game"
)

// moveSet is moves that differ only in where they go: one piece's, or the steps of all pawns.
type moveSet struct {
	to           Set
	base, stride Move
}

func (f *moveSet) move(to int) Move { return f.base + f.stride*Move(to) }

// moveSets holds legal moves. They can be counted, or one picked, without being listed.
type moveSets struct {
	n int
	// The pawns and each of 20 other pieces have at most two, and the king and the hand fewer.
	all [48]moveSet
}

func (f *moveSets) add(base, stride Move, to Set) {
	n, either := f.n, to.low|to.high
	next := &f.all[n]
	next.to, next.base, next.stride = to, base, stride
	f.n = n + int((either|-either)>>63) // which keeps it if it has a move, with no branch
}

func (f *moveSets) count() (moves int) {
	for i := range f.all[:f.n] {
		moves += f.all[i].to.Count()
	}
	return moves
}

// pick returns the move at an index of the list that appendTo would make.
func (f *moveSets) pick(index int) Move {
	for i := range f.all[:f.n] {
		to := f.all[i].to
		if count := to.Count(); index >= count {
			index -= count
			continue
		}
		for range index {
			to = to.Rest()
		}
		return f.all[i].move(int(to.First()))
	}
	panic("shogi: no move has that index")
}

func (f *moveSets) appendTo(moves []game.Move) []game.Move {
	n := len(moves)
	moves = slices.Grow(moves, f.count())
	moves = moves[:cap(moves)]
	for i := range f.all[:f.n] {
		set := &f.all[i]
		for word := set.to.low; word != 0; word &= word - 1 {
			moves[n], n = game.Move(set.move(bits.TrailingZeros64(word))), n+1
		}
		for word := set.to.high; word != 0; word &= word - 1 {
			moves[n], n = game.Move(set.move(64+bits.TrailingZeros64(word))), n+1
		}
	}
	return moves[:n]
}

// targets returns the squares on which a piece other than the king may arrive.
func (b *Board) targets() Set {
	switch {
	case !b.InCheck():
		return everywhere.Without(b.sides[b.Mover&1])
	case b.checkers.Rest().Any():
		return Set{}
	default:
		return between[b.kings[b.Mover&1]][b.checkers.First()].Or(b.checkers)
	}
}

// generate finds the legal steps and drops.
func (b *Board) generate(f *moveSets) {
	f.n = 0
	targets := b.targets()
	b.addSteps(f, targets, false)
	b.addKingSteps(f, everywhere.Without(b.sides[b.Mover&1]))
	b.addDrops(f, targets.Without(b.Occupied()))
}

// addSteps keeps to captures and promotions if onlyGains is set, and then also always
// promotes the kinds that lose no move by it.
func (b *Board) addSteps(f *moveSets, allowed Set, onlyGains bool) {
	mover, occupied, pinned := b.Mover&1, b.Occupied(), b.pinned()
	camp := farRanks[mover][2]
	b.addPawnSteps(f, allowed, pinned, onlyGains)
	for pieces := b.sides[mover].Without(b.kinds[King].Or(b.kinds[Pawn])); pieces.Any(); pieces = pieces.Rest() {
		from := pieces.First()
		p := b.Cells[from]
		to := Attacks(p, from, occupied).And(allowed)
		if onlyGains && !to.And(occupied.Or(camp)).Any() && !camp.Has(from) {
			continue
		} else if pinned.Has(from) {
			to = to.And(ray[b.kings[mover]][from])
		}
		var promoting Set
		if p.Kind().Promotes() {
			if promoting = to.And(camp); camp.Has(from) {
				promoting = to
			}
			f.add(Step(from, 0, true), 1, promoting)
		}
		if to = to.Without(stranded[p&31]); onlyGains {
			if to = to.And(occupied); p.Kind() >= Bishop {
				to = to.Without(promoting)
			}
		}
		f.add(Step(from, 0, false), 1, to)
	}
}

func (b *Board) addPawnSteps(f *moveSets, allowed, pinned Set, onlyGains bool) {
	const fromAndTo, oneRank = 1<<7 + 1, Move(1 << 7)
	mover := b.Mover & 1
	pawns := b.Pieces(Pawn, mover).Without(farRanks[mover][0])
	if pinned.Any() {
		pawns = pawns.Without(pinned.Without(files[b.kings[mover].File()]))
	}
	to, origin := pawns.north().And(allowed), oneRank
	if mover == game.Second {
		to, origin = pawns.south().And(allowed), -origin
	}
	camp := farRanks[mover][2]
	f.add(origin+promotes, fromAndTo, to.And(camp))
	if onlyGains {
		to = to.And(b.sides[mover^1]).Without(camp)
	}
	f.add(origin, fromAndTo, to.Without(farRanks[mover][0]))
}

func (b *Board) addKingSteps(f *moveSets, allowed Set) {
	king := b.kings[b.Mover&1]
	safe := Steps(King.Of(b.Mover), king).And(allowed)
	for to := safe; to.Any(); to = to.Rest() {
		if !b.safeForKing(to.First()) {
			safe = safe.Without(only[to.First()])
		}
	}
	f.add(Step(king, 0, false), 1, safe)
}

func (b *Board) safeForKing(to Square) bool {
	return !b.attackers(to, b.Mover.Other(), b.Occupied().Without(only[b.kings[b.Mover&1]])).Any()
}

func (b *Board) addDrops(f *moveSets, allowed Set) {
	if !allowed.Any() {
		return
	}
	for kind := Pawn; kind < King; kind++ {
		if b.Hands[b.Mover&1][kind] == 0 {
			continue
		}
		to := allowed.Without(stranded[kind.Of(b.Mover)&31])
		if kind == Pawn {
			for pawns := b.Pieces(Pawn, b.Mover); pawns.Any(); pawns = pawns.Rest() {
				to = to.Without(files[pawns.First().File()])
			}
			if check := to.And(b.beforeOtherKing()); check.Any() && b.pawnDropMates(check.First()) {
				to = to.Without(check)
			}
		}
		f.add(Drop(kind, 0), 1, to)
	}
}

func (b *Board) beforeOtherKing() Set {
	return Steps(Pawn.Of(b.Mover.Other()), b.King(b.Mover.Other()))
}

func (b *Board) pawnDropMates(to Square) bool {
	if !b.attackers(to, b.Mover, b.Occupied()).Any() {
		return false
	}
	after := *b
	after.play(Drop(Pawn, to))
	return !after.canMove()
}

// canMove tries what is quick to see first.
func (b *Board) canMove() bool {
	mover := b.Mover & 1
	king, free := b.kings[mover], everywhere.Without(b.sides[mover])
	if !b.InCheck() && b.PawnAttacks(mover).And(free).Rest().Rest().Any() && !b.aimedAt(king, mover.Other()).Rest().Rest().Any() {
		return true // three pawns can step, and at most two are pinned
	}
	for to := Steps(King.Of(mover), king).And(free); to.Any(); to = to.Rest() {
		if b.safeForKing(to.First()) {
			return true
		}
	}
	var f moveSets
	b.generate(&f)
	return f.n > 0
}

// AppendGains appends the captures and promotions of a side that is not in check.
func (b *Board) AppendGains(moves []game.Move) []game.Move {
	var f moveSets
	b.addSteps(&f, b.targets(), true)
	b.addKingSteps(&f, b.sides[b.Mover&1^1])
	return f.appendTo(moves)
}

// Perft counts sequences of steps and drops as shogi programs do: a mate counts for
// nothing, and no other rule ends a game.
func (b *Board) Perft(depth int) uint64 {
	if depth <= 0 {
		return 1
	}
	return b.perft(depth, new(moveSets), make([]game.Move, 0, 1<<12))
}

func (b *Board) perft(depth int, f *moveSets, spare []game.Move) (count uint64) {
	if b.generate(f); depth == 1 {
		return uint64(f.count())
	}
	moves, checkers := f.appendTo(spare), b.checkers
	for _, m := range moves {
		taken := b.play(Move(m))
		count += b.perft(depth-1, f, moves[len(moves):])
		b.undo(Move(m), taken)
	}
	b.checkers = checkers
	return count
}
