package board

import (
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Layout is where the pieces are, and whose turn it is. It need not be legal.
type Layout struct {
	Cells [Squares]Piece
	Hands [2][King]uint8
	Mover game.Side
}

// Initial returns the layout that an even game starts from.
func Initial() (l Layout) {
	place := func(k Kind, file, rank int) {
		l.Cells[At(file, rank)], l.Cells[At(file, rank).Turned()] = k.Of(game.First), k.Of(game.Second)
	}
	for file, kind := range []Kind{Lance, Knight, Silver, Gold, King, Gold, Silver, Knight, Lance} {
		place(kind, file, 8)
		place(Pawn, file, 6)
	}
	place(Rook, 1, 7)
	place(Bishop, 7, 7)
	return l
}

// Used returns how many pieces of each unpromoted kind are on the board or in hand.
func (l *Layout) Used() (used [King + 1]int) {
	for _, p := range l.Cells {
		used[p.Kind().Plain()]++
	}
	for kind := Pawn; kind < King; kind++ {
		used[kind] += int(l.Hands[0][kind]) + int(l.Hands[1][kind])
	}
	return used
}

// Board is a legal layout, with what makes it quick to ask about. Only its methods
// may change it.
type Board struct {
	Layout
	kinds    [16]Set
	families [4]Set
	sides    [2]Set
	kings    [2]Square
	checkers Set
	hash     uint64
}

// The families of kinds that move alike.
const (
	golds = iota + 1
	bishops
	rooks
)

var familyOf = [16]uint8{
	Gold: golds, PromotedPawn: golds, PromotedLance: golds, PromotedKnight: golds, PromotedSilver: golds,
	Bishop: bishops, Horse: bishops, Rook: rooks, Dragon: rooks,
}

// The keys of a hash are added up, so that one serves for each piece in a hand.
var (
	squareKeys [32][128]uint64
	handKeys   [32]uint64
)

const moverKey = 1 << 63

func init() {
	for p := range squareKeys {
		handKeys[p] = stream.Seed(0, "shogi hand", p)
		for s := range Squares {
			squareKeys[p][s] = stream.Mix(handKeys[p] + uint64(s))
		}
	}
}

// NewBoard says why a layout cannot be played from, if so. Composed problems may lack a
// king or other pieces, and have two pawns on a file or a piece that can never move.
func NewBoard(l Layout) (Board, error) {
	for kind, used := range l.Used() {
		if kind != int(None) && used > InASet[kind] {
			return Board{}, fmt.Errorf("there are %d %ss, and a set has %d", used, Kind(kind), InASet[kind])
		}
	}
	b := Board{kings: [2]Square{Nowhere, Nowhere}}
	for s, p := range l.Cells {
		if p == 0 {
			continue
		}
		if p.Kind() == King && b.kings[p.Side()] != Nowhere {
			return Board{}, errors.New("one side has two kings")
		}
		b.put(p, Square(s))
	}
	b.Layout, b.hash = l, l.hash()
	if b.attackers(b.kings[b.Mover.Other()], b.Mover, b.Occupied()).Any() {
		return Board{}, errors.New("the side that is not to move is in check")
	}
	b.findCheckers()
	return b, nil
}

func (l *Layout) hash() uint64 {
	hash := uint64(l.Mover) * moverKey
	for s, p := range l.Cells {
		if p != 0 {
			hash += squareKeys[p][s]
		}
	}
	for side, hand := range l.Hands {
		for kind, count := range hand {
			hash += uint64(count) * handKeys[Kind(kind).Of(game.Side(side))]
		}
	}
	return hash
}

// Hash identifies the layout.
func (b *Board) Hash() uint64 { return b.hash }

// HashAfter returns the hash that a step or drop leads to.
func (b *Board) HashAfter(m Move) uint64 {
	hash, to := b.hash+moverKey, m.To()
	if m.IsDrop() {
		p := m.Dropped().Of(b.Mover) & 31
		return hash - handKeys[p] + squareKeys[p][to]
	}
	p := b.Cells[m.From()] & 31
	if hash -= squareKeys[p][m.From()]; m.Promotes() {
		p = (p + Piece(promotion)) & 31
	}
	if taken := b.Cells[to] & 31; taken != 0 {
		hash += handKeys[taken.Kind().Plain().Of(b.Mover)&31] - squareKeys[taken][to]
	}
	return hash + squareKeys[p][to]
}

// HandKey is what each piece in hand adds to the hash.
func HandKey(p Piece) uint64 { return handKeys[p&31] }

// SymmetricHash is also equal for the layout with left and right exchanged.
func (b *Board) SymmetricHash() uint64 {
	image := b.Layout
	for s, p := range b.Cells {
		image.Cells[Square(s).Mirrored()] = p
	}
	return min(b.hash, image.hash())
}

// String writes a square as USI does.
func (s Square) String() string { return string([]byte{byte('1' + s.File()), byte('a' + s.Rank())}) }

// Occupied returns the squares that hold a piece.
func (b *Board) Occupied() Set { return b.sides[0].Or(b.sides[1]) }

// Owned returns the squares of a side's pieces.
func (b *Board) Owned(side game.Side) Set { return b.sides[side&1] }

// Pieces returns the squares of a side's pieces of one kind.
func (b *Board) Pieces(k Kind, side game.Side) Set { return b.kinds[k&15].And(b.sides[side&1]) }

// SmallPromoted returns the squares of the promoted pieces that move like a gold.
func (b *Board) SmallPromoted() Set { return b.families[golds].Without(b.kinds[Gold]) }

// Sliders returns the squares of the pieces that move along lines.
func (b *Board) Sliders() Set { return b.families[bishops].Or(b.families[rooks]).Or(b.kinds[Lance]) }

// King returns the square of a side's king, or Nowhere.
func (b *Board) King(side game.Side) Square { return b.kings[side&1] }

// InCheck reports whether the mover's king is attacked.
func (b *Board) InCheck() bool { return b.checkers.Any() }

func (b *Board) findCheckers() {
	b.checkers = b.attackers(b.kings[b.Mover&1], b.Mover.Other(), b.Occupied())
}

func (b *Board) toggle(p Piece, s Square) {
	square, kind, family, side := only[s], &b.kinds[p.Kind()], &b.families[familyOf[p.Kind()]&3], &b.sides[p.Side()]
	*kind = kind.xor(square)
	*family = family.xor(square)
	*side = side.xor(square)
}

func (b *Board) put(p Piece, s Square) {
	b.toggle(p, s)
	b.Cells[s], b.hash = p, b.hash+squareKeys[p&31][s&127]
	if p.Kind() == King {
		b.kings[p.Side()] = s
	}
}

func (b *Board) lift(s Square) Piece {
	p := b.Cells[s]
	b.toggle(p, s)
	b.Cells[s], b.hash = 0, b.hash-squareKeys[p&31][s&127]
	return p
}

func (b *Board) changeHand(k Kind, by int) {
	b.Hands[b.Mover&1][k&7] += uint8(by)
	b.hash += uint64(by) * handKeys[k.Of(b.Mover)&31]
}

func (b *Board) handOver() { b.Mover, b.hash = b.Mover.Other(), b.hash+moverKey }

// play makes a step or drop, and returns what it took.
func (b *Board) play(m Move) (taken Piece) {
	taken = b.move(m)
	b.findCheckers()
	return taken
}

// move leaves the checkers to its caller.
func (b *Board) move(m Move) (taken Piece) {
	if m.IsDrop() {
		b.changeHand(m.Dropped(), -1)
		b.put(m.Dropped().Of(b.Mover), m.To())
	} else {
		if b.Cells[m.To()] != 0 {
			taken = b.lift(m.To())
			b.changeHand(taken.Kind().Plain(), 1)
		}
		p := b.lift(m.From())
		if m.Promotes() {
			p += Piece(promotion)
		}
		b.put(p, m.To())
	}
	b.handOver()
	return taken
}

// undo leaves the checkers to its caller.
func (b *Board) undo(m Move, taken Piece) {
	b.handOver()
	p := b.lift(m.To())
	if m.IsDrop() {
		b.changeHand(m.Dropped(), 1)
		return
	}
	if m.Promotes() {
		p -= Piece(promotion)
	}
	if b.put(p, m.From()); taken != 0 {
		b.put(taken, m.To())
		b.changeHand(taken.Kind().Plain(), -1)
	}
}
