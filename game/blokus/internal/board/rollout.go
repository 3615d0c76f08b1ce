package board

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// MaxAnchors exceeds the number of corners on all of one side's pieces.
const MaxAnchors = 128

// Rollout is a game of uniformly random moves. Kernels may drop anchors where
// nothing fits, since nothing ever will again.
type Rollout struct {
	Board  Board
	Random stream.Small
	Mover  game.Side
	// Alone is set once the mover's opponent has no move, which is for good.
	Alone bool
}

// Begin sets up a rollout and plays the first move of each side that has yet to
// make it, so that from here on all moves are among the [Placements].
func (r *Rollout) Begin(from *Board, mover game.Side, random stream.Small) {
	r.Board, r.Mover, r.Random, r.Alone = *from, mover, random, false
	for r.Board[r.Mover].Tiles.Empty() {
		moves := firstMoves[r.Mover]
		r.Board.Place(r.Mover, Move(moves[r.Random.Below(len(moves))]))
		r.Mover = r.Mover.Other()
	}
}

// Finish plays to the end of the game.
func (r *Rollout) Finish() {
	var options options
	for {
		side := &r.Board[r.Mover]
		switch total := options.list(side); {
		case total > 0:
			r.Board.Place(r.Mover, options.draw(side, total, &r.Random))
			if !r.Alone {
				r.Mover = r.Mover.Other()
			}
		case r.Alone:
			return
		default:
			r.Mover, r.Alone = r.Mover.Other(), true
		}
	}
}

// options holds what fits at each anchor, in the order of their cells.
type options [MaxAnchors]struct {
	fits   Placements
	end    int32 // the number of placements up to and including this anchor's
	anchor Cell
	facing Facing
}

// list fills o and returns the number of placements. A move counts once for
// each anchor that it covers.
func (o *options) list(side *Side) (total int) {
	var w window
	w.load(side.Free)
	count := 0
	for anchor := range side.Anchors.Each() {
		fits, facing := w.fitting(anchor, side.Hand)
		if fits.Empty() {
			side.Anchors = side.Anchors.Without(Only(anchor))
			continue
		}
		total += fits.Count()
		option := &o[count]
		option.fits, option.end, option.anchor, option.facing = fits, int32(total), anchor, facing
		count++
	}
	return total
}

// draw returns a uniformly random move. It accepts a move only at the first
// anchor that it covers and otherwise draws again, so that a move over several
// anchors is no likelier than the rest.
func (o *options) draw(side *Side, total int, random *stream.Small) Move {
	for {
		n := int32(random.Below(total))
		i, before := 0, int32(0)
		for ; o[i].end <= n; i++ {
			before = o[i].end
		}
		option := &o[i]
		m := Move(option.anchor) + MoveFromAnchor[option.facing][option.fits.nth(int(n-before))]
		if m.Cells().And(side.Anchors).First() == option.anchor {
			return m
		}
	}
}
