package search

import (
	"math"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
)

type bound uint8

const (
	noBound bound = iota
	lowerBound
	upperBound
	exact
)

// solved is the depth of a result in which every line reached the end of the game.
const solved = math.MaxUint8

// entry is what a search found about a position.
type entry struct {
	hash  uint64
	value float64
	move  game.Move
	depth uint8
	bound bound
}

func (e entry) cutsOff(depth int, alpha, beta float64) bool {
	return int(e.depth) >= depth &&
		(e.bound == exact || e.bound == lowerBound && e.value >= beta || e.bound == upperBound && e.value <= alpha)
}

// table is the transposition table. Leaves are not stored, so it can be small,
// and a new entry always replaces the old.
type table struct{ entries []entry }

// tableSize is the default number of entries. Any size is a power of two.
const tableSize = 1 << 17

// spareTables saves a quick game from taking longer to get its memory than to search.
var spareTables sync.Pool

func newTable() table {
	if spare, found := spareTables.Get().(*[tableSize]entry); found {
		clear(spare[:])
		return table{spare[:]}
	}
	return table{kernel.HugePages[entry](tableSize)}
}

// Release hands the searcher's memory on to later ones. It must not search again.
func (s *Searcher) Release() {
	if len(s.table.entries) == tableSize {
		spareTables.Put((*[tableSize]entry)(s.table.entries))
	}
	s.table = table{}
}

// SetTableSize empties the transposition table, and makes it as large as fits in some megabytes.
func (s *Searcher) SetTableSize(megabytes int) {
	fit := uint64(max(1, megabytes)) << 20 / uint64(unsafe.Sizeof(entry{}))
	s.table = table{kernel.HugePages[entry](1 << (bits.Len64(fit) - 1))}
}

func (t table) slot(hash uint64) *entry { return &t.entries[hash&uint64(len(t.entries)-1)] }

// find returns a position's entry, or one with no bound.
func (t table) find(hash uint64) entry {
	if e := *t.slot(hash); e.hash == hash {
		return e
	}
	return entry{}
}

func (t table) store(e entry) { *t.slot(e.hash) = e }
