package pvs

import (
	"math/bits"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
)

type bound uint8

const (
	lowerBound bound = 1 << iota
	upperBound
	// withMove marks an entry whose move was once the best.
	withMove
)

func boundOf(value, alpha, beta Score) (b bound) {
	if value > alpha {
		b |= lowerBound | withMove
	}
	if value < beta {
		b |= upperBound
	}
	return b
}

// entry is what a search found about a position. Its check is 40 bits of the hash that are no part of its index.
type entry struct {
	check            uint32
	move             game.Move
	value            Score
	depth, age, more uint8
	bound            bound
}

func (e *entry) holds(hash uint64) bool {
	return e.check == uint32(hash>>32) && e.more == uint8(hash>>24)
}

func (e *entry) hasMove() bool { return e.bound&withMove != 0 }

// cutsOff takes the null window above alpha.
func (e *entry) cutsOff(depth int, alpha Score) bool {
	needed := upperBound
	if e.value > alpha {
		needed = lowerBound
	}
	return int(e.depth) >= depth && e.bound&needed != 0
}

// table is the transposition table. Each bucket has a depth-preferred and an always-replace entry.
type table struct {
	buckets [][2]entry
	age     uint8
}

// prepare grows the table to suit a search of some nodes. A small one stays in the cache.
func (t *table) prepare(nodes int) {
	const nodesPerBucket, minBits, maxBits = 8, 9, 21
	if size := 1 << min(max(bits.Len(uint(nodes/nodesPerBucket)), minBits), maxBits); size > len(t.buckets) {
		t.buckets = kernel.HugePages[[2]entry](size)
	}
	t.age++
}

func (t *table) clear() {
	clear(t.buckets)
	t.age = 0
}

func (t *table) bucket(hash uint64) *[2]entry { return &t.buckets[hash&uint64(len(t.buckets)-1)] }

// find returns a position's entry, or one with no bound.
func (t *table) find(hash uint64) entry {
	switch b := t.bucket(hash); {
	case b[0].holds(hash):
		return b[0]
	case b[1].holds(hash):
		return b[1]
	default:
		return entry{}
	}
}

// store keeps a deeper result of the same position, and the old move if it has none.
func (t *table) store(hash uint64, depth int, value Score, kind bound, move game.Move) {
	b := t.bucket(hash)
	e := &b[0]
	switch {
	case e.holds(hash):
	case b[1].holds(hash):
		e = &b[1]
	case e.age == t.age && int(e.depth) > depth:
		e = &b[1]
		e.depth, e.bound = 0, 0
	default:
		b[1] = *e
		e.depth, e.bound = 0, 0
	}
	if e.age = t.age; int(e.depth) > depth {
		return
	}
	if kind&withMove == 0 {
		kind, move = kind|e.bound&withMove, e.move
	}
	*e = entry{uint32(hash >> 32), move, value, uint8(depth), t.age, uint8(hash >> 24), kind}
}
