package endgame

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/simd"
	"github.com/evallab/evallab/internal/compute/kernel"
)

const noSquare = board.Squares

// entry holds bounds on a board's value. It keeps the whole board, so that no
// collision of hashes can spoil an answer.
type entry struct {
	board board.Board
	// An entry of an earlier epoch counts as unused.
	epoch           uint64
	lower, upper    int8
	square, empties uint8
	// age tells the entries of earlier positions from this one's.
	age uint8
}

func (e *entry) cutoff(alpha int) (value int, settled bool) {
	if int(e.lower) > alpha {
		return int(e.lower), true
	}
	return int(e.upper), int(e.upper) <= alpha
}

// bucket fills a cache line with a depth-preferred and an always-replace entry.
type bucket [2]entry

// table is a transposition table. It must grow before it is used.
type table struct {
	buckets []bucket
	epoch   uint64
	age     uint8
}

// A huge page holds 1<<hugePageBits buckets.
const hugePageBits = 15

// grow empties the table if it has fewer than 1<<sizeBits buckets, and gives it that many.
func (t *table) grow(sizeBits int) {
	size := 1 << sizeBits
	if size <= len(t.buckets) {
		return
	}
	switch {
	case size <= cap(t.buckets):
		t.buckets = t.buckets[:size]
	case sizeBits < hugePageBits:
		t.buckets = make([]bucket, size)
	default:
		t.buckets = kernel.HugePages[bucket](size)
	}
	t.epoch++
}

// reset makes the table behave as a new one, but keeps its memory.
func (t *table) reset() { t.buckets, t.age = t.buckets[:0], 0 }

func (t *table) bucket(b board.Board) *bucket {
	return &t.buckets[b.Hash()&uint64(len(t.buckets)-1)]
}

func (t *table) prefetch(b board.Board) { simd.Prefetch(&t.bucket(b)[0].epoch) }

// find may return nil.
func (t *table) find(in *bucket, b board.Board) *entry {
	for i := range in {
		if e := &in[i]; (e.board.Own^b.Own)|(e.board.Other^b.Other)|(e.epoch^t.epoch) == 0 {
			return e
		}
	}
	return nil
}

// store records the result of a search with the given alpha.
func (t *table) store(in *bucket, b board.Board, empties, alpha, value, square int) {
	e := t.find(in, b)
	if e == nil {
		if e = &in[1]; in[0].epoch != t.epoch || in[0].age != t.age || int(in[0].empties) <= empties {
			in[1], e = in[0], &in[0]
		}
		e.board, e.epoch, e.empties = b, t.epoch, uint8(empties)
		e.lower, e.upper, e.square = -bestScore, bestScore, noSquare
	}
	if e.age = t.age; value > alpha {
		e.lower, e.square = int8(value), uint8(square)
	} else {
		e.upper = int8(value)
	}
}
