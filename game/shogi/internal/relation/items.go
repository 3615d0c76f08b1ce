// Package relation defines what shogi's models see: the progress of a game, and the
// large set of features.
//
// That set describes a position by terms, from the first player's view: one for each
// pair of pieces, and some for what they attack. A term is worth the sum of a few
// weights, most of which it shares with similar terms.
package relation

import (
	"slices"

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
	// mostItems is the number of pieces in a set.
	mostItems = 40
)

// place is what an item stands for.
type place struct {
	piece  board.Piece
	square board.Square // Nowhere in a hand
	nth    int
}

var (
	places [items]place
	// firstOnBoard is a piece's item on square 0, and firstInHand that of the first held.
	firstOnBoard, firstInHand [32]item
)

func init() {
	next := item(0)
	for side := range game.Side(2) {
		for kind := board.Pawn; kind < board.Kinds; kind++ {
			if piece := kind.Of(side); kind.Motion() != kind {
				firstOnBoard[piece] = firstOnBoard[board.Gold.Of(side)]
			} else {
				firstOnBoard[piece] = next
				for s := range board.Square(board.Squares) {
					places[next], next = place{piece, s, 0}, next+1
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
	return firstOnBoard[p.piece] + item(p.square)
}

// itemList holds a position's items in no fixed order.
type itemList struct {
	n   int
	all [mostItems]item
}

func (l *itemList) list() []item { return l.all[:l.n] }

func (l *itemList) add(i item) { l.all[l.n], l.n = i, l.n+1 }

func (l *itemList) remove(i item) {
	l.n--
	l.all[slices.Index(l.all[:], i)] = l.all[l.n]
}

// changes is what turns one layout into another.
type changes struct{ removed, added itemList }

func (c *changes) count() int { return c.removed.n + c.added.n }

// find compares eight squares at a time, since few differ.
func (c *changes) find(from, to *board.Layout) {
	c.removed.n, c.added.n = 0, 0
	const stride = 8
	for first := 0; first+stride <= board.Squares; first += stride {
		if *(*[stride]board.Piece)(from.Cells[first:]) != *(*[stride]board.Piece)(to.Cells[first:]) {
			c.findOnBoard(from, to, first, first+stride)
		}
	}
	c.findOnBoard(from, to, board.Squares-board.Squares%stride, board.Squares)
	for side := range game.Side(2) {
		before, after := &from.Hands[side], &to.Hands[side]
		for kind := board.Pawn; kind < board.King && *before != *after; kind++ {
			for nth := after[kind]; nth < before[kind]; nth++ {
				c.removed.add(firstInHand[kind.Of(side)] + item(nth))
			}
			for nth := before[kind]; nth < after[kind]; nth++ {
				c.added.add(firstInHand[kind.Of(side)] + item(nth))
			}
		}
	}
}

func (c *changes) findOnBoard(from, to *board.Layout, first, end int) {
	for s := first; s < end; s++ {
		before, after := from.Cells[s], to.Cells[s]
		if before != after && before != 0 {
			c.removed.add(firstOnBoard[before&31] + item(s))
		}
		if before != after && after != 0 {
			c.added.add(firstOnBoard[after&31] + item(s))
		}
	}
}

func itemsOf(l *board.Layout) itemList {
	var c changes
	c.find(&board.Layout{}, l)
	return c.added
}
