package incremental

import "github.com/evallab/evallab/internal/compute/kernel"

// Cache is an evaluation cache. Iterative deepening and ProbCut come back to most positions
// several times. It changes speed and no result. It must be prepared before it is used.
type Cache struct {
	// An entry holds the top of a hash, then the replies, and a value in its low 16 bits.
	entries []uint64
	stores  int
}

const valueBits, checkShift = 16, 22

// Prepare grows the cache if the last search filled it. A small one stays in the processor's.
func (c *Cache) Prepare() {
	const minSize, maxSize = 1 << 12, 1 << 18
	size := max(minSize, len(c.entries))
	for size < min(maxSize, c.stores) {
		size *= 2
	}
	if c.stores = 0; size > len(c.entries) {
		c.entries = kernel.HugePages[uint64](size)
	}
}

// Find fills in the value and the replies of a node that has its hash, if they are known.
func (c *Cache) Find(n *Node) bool {
	entry := c.entries[n.Hash&uint64(len(c.entries)-1)]
	n.Value, n.Replies = Score(int16(entry)), uint16(entry&(1<<checkShift-1)>>valueBits)
	return (entry^n.Hash)>>checkShift == 0 && n.Replies > 0
}

// Store keeps a node, unless it has no replies or does not fit an entry.
func (c *Cache) Store(n *Node) {
	if c.stores++; Score(int16(n.Value)) == n.Value && n.Replies < 1<<(checkShift-valueBits) {
		c.entries[n.Hash&uint64(len(c.entries)-1)] = n.Hash>>checkShift<<checkShift | uint64(n.Replies)<<valueBits | uint64(uint16(n.Value))
	}
}
