package nn

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// cache holds by hash what the forward passes of recent positions gave. A search asks for a
// position's policy some time after its values, and meets many positions twice.
type cache struct {
	entries []cacheEntry
	// These have a stretch for each entry: the first layer's sums, and a trunk's cells with their scores.
	sums   []int16
	cells  []uint16
	scores []trunk.CellScores
	// units and maxCells are the lengths of the stretches.
	units, maxCells int
}

type cacheEntry struct {
	// The lock guards the whole slot, since the threads of a search share their cache.
	sync.Mutex
	hash uint64
	// plies is one more than the position's, so that a slot not in use has none.
	plies  int32
	values [StonesOutput + 1]int16
	cells  int32
}

// The bounds on a cache.
const (
	minCacheSlots = 1 << 10
	maxCacheBytes = 96 << 20
)

// reserve empties the cache if it has to grow for some positions.
func (c *cache) reserve(positions int) {
	bytes := int(unsafe.Sizeof(cacheEntry{})) + 2*c.units + c.maxCells*(2+2*trunk.Scores)
	slots := 1 << (bits.Len(uint(max(minCacheSlots, min(maxCacheBytes/bytes, 2*positions)))) - 1)
	if slots > len(c.entries) {
		c.entries, c.sums = kernel.HugePages[cacheEntry](slots), kernel.HugePages[int16](slots*c.units)
		c.cells, c.scores = kernel.HugePages[uint16](slots*c.maxCells), kernel.HugePages[trunk.CellScores](slots*c.maxCells)
	}
}

func (c *cache) slotOf(hash uint64) int { return int(hash & uint64(len(c.entries)-1)) }

func (c *cache) sumsAt(slot int) []int16 { return c.sums[slot*c.units:][:c.units] }

func (c *cache) cellsAt(slot int) ([]uint16, []trunk.CellScores) {
	return c.cells[slot*c.maxCells:][:c.maxCells], c.scores[slot*c.maxCells:][:c.maxCells]
}
