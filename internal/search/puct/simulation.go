package puct

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
)

// thread makes simulations in a tree. It holds the tree's lock, except while its model is at
// work. So no pointer into the tree outlives a call that goes further down.
type thread struct {
	*tree
	guide    *search.Guide
	position game.Position

	moves  []game.Move
	logits []float32
	ranker nn.Ranker
}

// resetRoot starts a tree whose root has all its moves, in the order of t.moves and t.logits.
func (t *thread) resetRoot(p game.Position) {
	value, _ := t.guide.Value(p)
	t.position, t.edges = p, t.edges[:0]
	t.readMoves()
	t.nodes = append(t.nodes[:0], node{key: keyOf(p), Value: value, visits: 1, end: int32(len(t.moves)), complete: true})
	for i, m := range t.moves {
		t.edges = append(t.edges, edge{move: m, prior: t.logits[i]})
	}
	t.table.clear()
}

func (t *thread) readMoves() {
	t.moves = t.position.AppendMoves(t.moves[:0])
	t.logits = t.guide.AppendLogits(t.logits[:0], t.position, t.moves)
}

// likeliest returns the numbers of up to n of the moves that were read, and their priors.
func (t *thread) likeliest(n int) (order []int32, priors []float32) {
	order, priors = t.ranker.Top(t.logits, n)
	if t.Temperature > 0 {
		for i := range priors {
			priors[i] /= float32(t.Temperature)
		}
	}
	nn.Softmax(priors)
	return order, priors
}

// expand gives a node the moves with the highest priors, up to the width.
func (t *thread) expand(at int32) {
	t.unlock()
	t.readMoves()
	width := len(t.moves)
	if t.Width > 0 {
		width = t.Width
	}
	order, priors := t.likeliest(width)
	t.lock()
	if n := &t.nodes[at]; n.end == 0 { // unless another thread was faster
		n.first, n.untried, n.complete = int32(len(t.edges)), int32(len(t.edges)), len(order) == len(t.moves)
		t.edges = append(t.edges, make([]edge, len(order))...)
		for i, added := 0, t.edges[n.first:]; i < len(added); i++ {
			added[i].move, added[i].prior = t.moves[order[i]], priors[i]
		}
		n.end = int32(len(t.edges))
	}
}

// attach finds or evaluates the position that an edge leads to.
func (t *thread) attach(at int32) {
	leaf := node{key: keyOf(t.position), visits: 1}
	child := t.table.find(t.nodes, leaf.key)
	if child == 0 {
		t.unlock()
		leaf.Value, leaf.proven = t.guide.Value(t.position)
		t.lock()
		child, t.nodes = int32(len(t.nodes)), append(t.nodes, leaf)
		if t.Transpositions {
			t.table.add(t.nodes, child)
		}
	}
	if t.edges[at].child == 0 { // unless another thread was faster
		t.edges[at].child = child
	}
}

// visitEdge makes one simulation through an edge, and returns its value for the edge's mover.
//
// An edge whose child has had more visits, by way of a transposition, catches up on them at no cost.
// See Czech et al., "Improving AlphaZero using Monte-Carlo graph search".
func (t *thread) visitEdge(at int32) (v search.Value) {
	e := &t.edges[at]
	if e.child != 0 && t.nodes[e.child].visits > e.visits+int32(e.pending) {
		v = t.nodes[e.child].Value
	} else {
		e.pending++
		if t.position.Play(e.move); e.child != 0 {
			v = t.visit(e.child)
		} else {
			t.attach(at)
			v = t.nodes[t.edges[at].child].Value
		}
		t.position.Undo()
		e = &t.edges[at]
		e.pending--
	}
	child := &t.nodes[e.child]
	e.visits, e.utility, e.proven = e.visits+1, t.utility(child.Other()), child.proven
	return v.Other()
}

// visit makes one simulation through a node, and returns its value for the node's mover.
func (t *thread) visit(at int32) search.Value {
	// Step 1. Expansion, of a leaf that is reached again.
	if n := &t.nodes[at]; n.end == 0 && !n.proven && len(t.edges) < maxEdges {
		t.expand(at)
	}
	n := &t.nodes[at]
	if n.end == 0 || n.proven {
		n.visits++
		return n.Value
	}

	// Step 2. Selection.
	chosen := t.selectEdge(n)
	n.untried = max(n.untried, chosen+1)
	v := t.visitEdge(chosen)

	// Step 3. Backup. A proven child may prove the node too (MCTS-solver).
	n = &t.nodes[at]
	if n.visits++; n.proven { // by another thread
		return n.Value
	}
	n.WinRate += (v.WinRate - n.WinRate) / float32(n.visits)
	n.Stones += (v.Stones - n.Stones) / float32(n.visits)
	if at != 0 && t.edges[chosen].proven {
		if exact, proven := t.proof(n); proven {
			n.Value, n.proven = exact, true
			return exact
		}
	}
	return v
}
