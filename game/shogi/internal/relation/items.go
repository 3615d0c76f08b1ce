// Package relation defines what shogi's models see: the progress of a game, and the
// large set of features.
//
// That set describes a position by terms, from the first player's view: one for each
// pair of pieces, and some for what they attack. A term is worth the sum of a few
// weights, most of which it shares with similar terms.
package relation

import (
	"math/bits"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

// item is a piece on its square, or the nth of a kind in a hand. The kinds that move
// like a gold count as golds.
type item uint16

const (
	motions     = 10
	boardItems  = motions * board.Squares
	handItems   = 38
	itemsOfSide = boardItems + handItems
	items       = 2 * itemsOfSide
	// maxItems is the number of pieces in a set.
	maxItems = 40
)

// place is what an item stands for.
type place struct {
	piece  board.Piece
	square board.Square // Nowhere in a hand
	nth    int
}

var (
	places [items]place
	// onBoard goes rank by rank, so that a row of pawns is close together in a table.
	onBoard     [32][board.Squares]item
	firstInHand [32]item
)

func init() {
	next := item(0)
	for side := range game.Side(2) {
		for kind := board.Pawn; kind < board.Kinds; kind++ {
			if piece := kind.Of(side); kind.Motion() != kind {
				onBoard[piece] = onBoard[board.Gold.Of(side)]
			} else {
				for i := range board.Squares {
					s := board.At(i%board.Width, i/board.Width)
					onBoard[piece][s], places[next], next = next, place{piece, s, 0}, next+1
				}
			}
		}
		for kind := board.Pawn; kind < board.King; kind++ {
			firstInHand[kind.Of(side)] = next
			for nth := range board.InASet[kind] {
				places[next], next = place{kind.Of(side), board.Nowhere, nth}, next+1
			}
		}
	}
}

func (p place) item() item {
	if p.square == board.Nowhere {
		return firstInHand[p.piece] + item(p.nth)
	}
	return onBoard[p.piece][p.square]
}

// itemList holds a position's items in no fixed order.
type itemList struct {
	n   int
	all [maxItems]item
}

func (l *itemList) list() []item { return l.all[:l.n] }

func (l *itemList) add(i item) { l.all[l.n], l.n = i, l.n+1 }

// changes is what turns one layout into another.
type changes struct{ removed, added itemList }

func (c *changes) count() int { return c.removed.n + c.added.n }

// word returns eight bytes as one number, which the compiler makes one load.
func word[T ~uint8](b *[8]T) uint64 {
	return uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 | uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
}

// differing has a bit for each byte in which two words differ. No byte may be over 127.
func differing(a, b uint64) uint64 {
	const eachByte, gather = 0x01_01_01_01_01_01_01_01, 0x0102040810204080
	return ((a ^ b) + 127*eachByte) >> 7 & eachByte * gather >> 56
}

// find compares eight squares at a time, since few differ.
func (c *changes) find(from, to *board.Layout) {
	c.removed.n, c.added.n = 0, 0
	within := func(first, end int) (squares uint64) {
		for s := first; s < end; s += 8 {
			squares |= differing(word((*[8]board.Piece)(from.Cells[s:])), word((*[8]board.Piece)(to.Cells[s:]))) << ((s - first) & 63)
		}
		return squares
	}
	const rest = board.Squares - 24
	c.findOnBoard(from, to, 0, within(0, 64))
	c.findOnBoard(from, to, 64, within(rest, board.Squares)>>(64-rest))
	before, after := &from.Hands, &to.Hands
	for held := differing(word(&before[0]), word(&after[0])) | differing(word(&before[1]), word(&after[1]))<<8; held != 0; held &= held - 1 {
		i := bits.TrailingZeros64(held)
		side, kind := game.Side(i/8&1), board.Kind(i%8)
		for nth := after[side][kind]; nth < before[side][kind]; nth++ {
			c.removed.add(firstInHand[kind.Of(side)] + item(nth))
		}
		for nth := before[side][kind]; nth < after[side][kind]; nth++ {
			c.added.add(firstInHand[kind.Of(side)] + item(nth))
		}
	}
}

func (c *changes) findOnBoard(from, to *board.Layout, first int, squares uint64) {
	for ; squares != 0; squares &= squares - 1 {
		s := first + bits.TrailingZeros64(squares)
		if before := from.Cells[s]; before != 0 {
			c.removed.add(onBoard[before&31][s])
		}
		if after := to.Cells[s]; after != 0 {
			c.added.add(onBoard[after&31][s])
		}
	}
}

func itemsOf(l *board.Layout) itemList {
	var c changes
	c.find(&board.Layout{}, l)
	return c.added
}
