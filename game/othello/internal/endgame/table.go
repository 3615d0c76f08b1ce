package endgame

import "github.com/evallab/evallab/game/othello/internal/board"

const noSquare = board.Squares

// entry holds bounds on a board's value. It keeps the whole board, so that no
// collision of hashes can spoil an answer.
type entry struct {
	board           board.Board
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

// table is the transposition table. Each bucket has a depth-preferred and an always-replace entry.
type table struct {
	buckets [][2]entry
	age     uint8
}

// prepare grows the table to suit a position. A small one stays in the cache.
func (t *table) prepare(empties int) {
	const minBits, maxBits = 13, 21
	if size := 1 << min(max(empties-2, minBits), maxBits); size > len(t.buckets) {
		t.buckets = make([][2]entry, size)
	}
	t.age++
}

func (t *table) bucket(b board.Board) *[2]entry {
	return &t.buckets[b.Hash()&uint64(len(t.buckets)-1)]
}

// find may return nil. An unused entry matches only the board with no discs, which
// is worth the 0 that it holds.
func (t *table) find(b board.Board) *entry {
	switch bucket := t.bucket(b); b {
	case bucket[0].board:
		return &bucket[0]
	case bucket[1].board:
		return &bucket[1]
	default:
		return nil
	}
}

// store records the result of a search with the given alpha.
func (t *table) store(b board.Board, empties, alpha, value, square int) {
	e := t.find(b)
	if e == nil {
		bucket := t.bucket(b)
		if e = &bucket[1]; bucket[0].age != t.age || int(bucket[0].empties) <= empties {
			bucket[1], e = bucket[0], &bucket[0]
		}
		*e = entry{board: b, lower: -bestScore, upper: bestScore, square: noSquare, empties: uint8(empties)}
	}
	if e.age = t.age; value > alpha {
		e.lower, e.square = int8(value), uint8(square)
	} else {
		e.upper = int8(value)
	}
}
