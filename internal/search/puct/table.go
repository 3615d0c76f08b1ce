package puct

import "github.com/evallab/evallab/internal/compute/kernel"

// table is a transposition table that loses nothing: it finds any node but the root by its key.
type table struct {
	// slots is probed linearly, and is at most half full.
	slots []slot
	used  int
}

// slot has the top of its node's key, so that a probe seldom looks at another node.
type slot struct {
	check uint32
	node  int32
}

func (t *table) clear() {
	clear(t.slots)
	t.used = 0
}

// probe returns the slot of a key, or the empty one where it belongs.
func (t *table) probe(nodes []node, key uint64) *slot {
	for i := key; ; i++ {
		if s := &t.slots[i&uint64(len(t.slots)-1)]; s.node == 0 || s.check == uint32(key>>32) && nodes[s.node].key == key {
			return s
		}
	}
}

// find returns 0 for a key that no node has.
func (t *table) find(nodes []node, key uint64) int32 {
	if t.used == 0 {
		return 0
	}
	return t.probe(nodes, key).node
}

// add takes the nodes in their order.
func (t *table) add(nodes []node, at int32) {
	const fewestSlots = 1 << 8
	from := at
	if t.used++; 2*t.used > len(t.slots) {
		t.slots, from = kernel.HugePages[slot](max(fewestSlots, 4*len(t.slots))), 1
	}
	for n := from; n <= at; n++ {
		*t.probe(nodes, nodes[n].key) = slot{uint32(nodes[n].key >> 32), n}
	}
}
