package pvs

import (
	"math"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/incremental"
)

// frame is the memory of one ply. A position is often searched several times in a row, by ProbCut
// and with a wider window, and keeps its children meanwhile.
type frame struct {
	// hash is that of the position whose children these are.
	hash     uint64
	children []node
	// costs orders the children, lowest first.
	costs []Score
	// first is the child of the table's move.
	first node
}

func (s *Searcher) bestChild(f *frame, n *node, beta Score) Score {
	if f.hash != n.Hash {
		best, nodes := s.position.BestChild(beta)
		s.budget.Spend(nodes)
		return best
	}
	best := -infinite
	for i := range f.children {
		best = max(best, -f.children[i].Value)
	}
	return best
}

// findChild sets f.first, and reports whether the move is legal.
func (s *Searcher) findChild(f *frame, n *node, m game.Move) (legal bool) {
	if f.hash != n.Hash {
		s.budget.Spend(1)
		f.first, legal = s.position.Child(m)
		return legal
	}
	for i := range f.children {
		if f.children[i].Move == m {
			f.first = f.children[i]
			return true
		}
	}
	return false
}

// order gives each child a cost: its value for the opponent, and some more for each reply, since
// a move that leaves few has a small tree. Far from the leaves the value is that of a shallow search.
func (s *Searcher) order(f *frame, n *node, depth, ply int, alpha Score, triedTable bool) {
	const (
		stone = incremental.Stone
		// A node this far below alpha will try all its moves, and a move this far will not be first.
		hopelessNode, hopelessMove = 2 * stone, 6 * stone
	)
	if f.hash != n.Hash {
		f.hash, f.children = n.Hash, s.position.AppendChildren(f.children[:0])
		s.budget.Spend(len(f.children))
	}
	shallow, replyCost := (depth-8)/2, stone/6
	if s.isEndgame(n, depth) {
		shallow, replyCost = (int(n.Empties)-14)/2, 5*stone/4
	}
	if triedTable || n.Value <= alpha-hopelessNode || len(f.children) == 1 || !s.uses.shallowOrdering {
		shallow = 0
	}
	f.costs = f.costs[:0]
	for i := range f.children {
		child := &f.children[i]
		value := child.Value
		if shallow > 0 && -value > alpha-hopelessMove {
			value = s.search(child, shallow, ply+1, -infinite, hopelessMove-alpha)
		}
		f.costs = append(f.costs, value+replyCost*Score(child.Replies))
	}
}

// pick brings the cheapest of the children from i on to i. Most nodes need only a few.
func (f *frame) pick(i int) *node {
	// A key holds the cost and the index, so that the loop needs no branch.
	key, costs := int64(math.MaxInt64), f.costs
	for k := i; k < len(costs); k++ {
		key = min(key, int64(costs[k])<<32|int64(k))
	}
	best := uint32(key)
	costs[i], costs[best] = costs[best], costs[i]
	f.children[i], f.children[best] = f.children[best], f.children[i]
	return &f.children[i]
}
