package tactical

import (
	"math/bits"

	"github.com/evallab/evallab/internal/compute/kernel"
)

type bound uint8

const (
	lower bound = 1 << iota
	upper
	exact = lower | upper
)

// entry is what a search found about a position. It is empty if its hash is 0.
type entry struct {
	hash              uint64
	code              uint16
	value, evaluation int16
	depth             int8
	// flags holds the bound in its two low bits, and above them the search's number.
	flags uint8
}

const (
	entryBytes = 16
	ageStep    = 4
)

func (e *entry) bound() bound { return bound(e.flags) & exact }

// settles reports whether the entry proves on which side of beta the value lies.
func (e *entry) settles(value, beta Score) bool {
	if value >= beta {
		return e.bound()&lower != 0
	}
	return e.bound()&upper != 0
}

// table is the transposition table. A position has a choice of two entries, in one cache line.
type table struct {
	pairs [][2]entry
	age   uint8
	// fixed is set once a size has been asked for.
	fixed bool
}

func (t *table) resize(bytes int) {
	t.pairs = kernel.HugePages[[2]entry](1 << (bits.Len(uint(bytes/(2*entryBytes))) - 1))
}

// prepare starts a search of about some nodes. The table only grows, and starts empty when it does.
func (t *table) prepare(nodes int) {
	const least, most = 2 << 20, 64 << 20
	if bytes := max(least, 4*entryBytes*min(nodes, most/(4*entryBytes))); !t.fixed && bytes >= 2*len(t.pairs)*2*entryBytes {
		t.resize(bytes)
	}
	t.age += ageStep
}

func (t *table) pair(hash uint64) *[2]entry { return &t.pairs[hash>>1&uint64(len(t.pairs)-1)] }

func (t *table) prefetch(hash uint64) { kernel.Prefetch(&t.pair(hash)[0].hash) }

// find returns a position's entry, or else the one that it may replace.
func (t *table) find(hash uint64) (e *entry, found bool) {
	pair := t.pair(hash)
	switch {
	case pair[0].hash == hash:
		return &pair[0], true
	case pair[1].hash == hash:
		return &pair[1], true
	case t.worth(&pair[1]) < t.worth(&pair[0]):
		return &pair[1], false
	default:
		return &pair[0], false
	}
}

// worth is the depth, less for each search since.
func (t *table) worth(e *entry) int { return int(e.depth) - int(t.age-e.flags&^uint8(exact)) }

// store keeps an entry's move if there is no new one, and all of a much deeper entry of this search.
func (t *table) store(e *entry, hash uint64, m Move, value, evaluation Score, depth int, b bound) {
	same := e.hash == hash
	if m != 0 || !same {
		e.code = m.Code()
	}
	if !same || b == exact || depth+4 > t.worth(e) {
		e.hash, e.value, e.evaluation, e.depth, e.flags = hash, int16(value), int16(evaluation), int8(depth), t.age|uint8(b)
	}
}
