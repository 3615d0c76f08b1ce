package incremental

import (
	"math/rand/v2"
	"testing"
)

func TestTheCacheGivesBackOnlyWhatWasStored(t *testing.T) {
	var c Cache
	random := rand.New(rand.NewPCG(1, 2))
	nodes, found := make([]Node, 20_000), [2]int{}
	for i := range nodes {
		nodes[i] = Node{Hash: random.Uint64(), Value: Score(random.IntN(1<<17) - 1<<16), Replies: uint16(random.IntN(80))}
	}
	for search := range found {
		c.Prepare()
		for i := range nodes {
			c.Store(&nodes[i])
		}
		for _, want := range nodes {
			if got := (Node{Hash: want.Hash}); c.Find(&got) {
				if found[search]++; got != want {
					t.Fatalf("got %+v, want %+v", got, want)
				}
			}
		}
	}
	// Two fifths of the nodes fit an entry.
	if found[0] > 4096 || found[1] < 6000 {
		t.Errorf("it finds %v before and after it grows", found)
	}
}
