// Package puct is AlphaZero-style tree search: a policy gives the priors and a model values
// the leaves, as in Silver et al., "Mastering the game of Go without human knowledge". It
// proves wins and losses by the MCTS-solver of Winands et al., "Monte-Carlo tree search
// solver". [Player] plays matches, and [Gumbel] is the Gumbel search of self-play.
package puct

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search"
)

// Settings shape a tree. Their JSON is part of the keys of stored units.
type Settings struct {
	Exploration float64 `json:"exploration"`
	StoneValue  float64 `json:"stone_value"`
	Width       int     `json:"width"`
}

// SettingsOf returns the tree's part of a model's search.
func SettingsOf(s eval.Search) Settings { return Settings{s.Exploration, s.StoneValue, s.Width} }

// tree belongs to one goroutine at a time. Node 0 is the root.
type tree struct {
	Settings
	guide    *search.Guide
	position game.Position
	nodes    []node
	edges    []edge

	moves  []game.Move
	logits []float32
}

type node struct {
	// Value is the mean of the visits, or exact in its win rate if the node is proven.
	search.Value
	visits int32
	// Its moves are edges[first:end], by falling prior, and those before untried have
	// a child. A node is expanded on its second visit, which most never get.
	first, untried, end int32
	// complete is set if no legal move was left out.
	complete, proven bool
}

type edge struct {
	move  game.Move
	prior float32
	// child is 0 until the move is tried.
	child int32
}

// maxEdges bounds a tree to some 400 MB. A full tree goes on with the moves that it has.
const maxEdges = 1 << 23

// resetRoot starts a tree whose root has all its moves, in the order of t.moves and t.logits.
func (t *tree) resetRoot(p game.Position) {
	value, _ := t.guide.Value(p)
	t.position, t.moves, t.edges = p, p.AppendMoves(t.moves[:0]), t.edges[:0]
	t.logits = t.guide.AppendLogits(t.logits[:0], p, t.moves)
	t.nodes = append(t.nodes[:0], node{Value: value, visits: 1, end: int32(len(t.moves)), complete: true})
	for i, m := range t.moves {
		t.edges = append(t.edges, edge{move: m, prior: t.logits[i]})
	}
}

// expand gives a node the moves with the highest priors, up to the width.
func (t *tree) expand(n *node) {
	t.moves = t.position.AppendMoves(t.moves[:0])
	t.logits = t.guide.AppendLogits(t.logits[:0], t.position, t.moves)
	width, first := len(t.moves), len(t.edges)
	if t.Width > 0 {
		width = min(width, t.Width)
	}
	t.edges = slices.Grow(t.edges, width)[:first+width]
	kept := t.edges[first:]
	for i, logit := range t.logits {
		at := min(i, width-1)
		if i >= width && logit <= kept[at].prior {
			continue
		}
		for ; at > 0 && kept[at-1].prior < logit; at-- {
			kept[at] = kept[at-1]
		}
		kept[at] = edge{move: t.moves[i], prior: logit}
	}
	t.toPriors(kept)
	n.first, n.untried, n.end, n.complete = int32(first), int32(first), int32(first+width), width == len(t.moves)
}

// toPriors replaces logits by their softmax.
func (t *tree) toPriors(edges []edge) {
	probabilities := t.logits[:len(edges)]
	for i, e := range edges {
		probabilities[i] = e.prior
	}
	nn.Softmax(probabilities)
	for i, probability := range probabilities {
		edges[i].prior = probability
	}
}

// utility combines the win rate and the stones into the Q of the PUCT formula.
func (t *tree) utility(v search.Value) float32 {
	return v.WinRate + float32(float32(t.StoneValue)*v.Stones)
}

// visitEdge makes one simulation through an edge, and returns its value for the edge's mover.
func (t *tree) visitEdge(at int32) (v search.Value) {
	t.position.Play(t.edges[at].move)
	if child := t.edges[at].child; child != 0 {
		v = t.visit(child)
	} else {
		leaf := node{visits: 1}
		leaf.Value, leaf.proven = t.guide.Value(t.position)
		v = leaf.Value
		t.edges[at].child = int32(len(t.nodes))
		t.nodes = append(t.nodes, leaf)
	}
	t.position.Undo()
	return v.Other()
}

// visit makes one simulation through a node, and returns its value for the node's mover.
func (t *tree) visit(at int32) search.Value {
	// Step 1. Expansion, of a leaf that is reached again.
	n := &t.nodes[at]
	if n.end == 0 && !n.proven && len(t.edges) < maxEdges {
		t.expand(n)
	}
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
	n.visits++
	n.WinRate += (v.WinRate - n.WinRate) / float32(n.visits)
	n.Stones += (v.Stones - n.Stones) / float32(n.visits)
	if at != 0 && t.nodes[t.edges[chosen].child].proven {
		if exact, proven := t.proof(n); proven {
			n.Value, n.proven = exact, true
			return exact
		}
	}
	return v
}

// selectEdge returns the edge with the highest Q + U. An unvisited move's Q is the node's,
// minus 0.1 * sqrt(the prior of the moves already visited); this is first-play urgency.
func (t *tree) selectEdge(n *node) (best int32) {
	const fpuReduction = 0.1
	exploration := float32(t.Exploration * math.Sqrt(float64(n.visits)))
	highest, visitedPrior := float32(math.Inf(-1)), float32(0)
	for i, e := range t.edges[n.first:n.untried] {
		child := &t.nodes[e.child]
		score := t.utility(child.Other())
		visitedPrior += e.prior
		if !child.proven {
			score += exploration * e.prior / float32(1+child.visits)
		} else if child.WinRate == 1 && n.untried < n.end {
			continue // skip a proven loss while there are unvisited moves
		}
		if score > highest {
			best, highest = n.first+int32(i), score
		}
	}
	if n.untried < n.end {
		urgency := t.utility(n.Value) - float32(fpuReduction*float32(math.Sqrt(float64(visitedPrior))))
		if urgency+float32(exploration*t.edges[n.untried].prior) > highest {
			return n.untried
		}
	}
	return best
}

// proof returns the best proven value among a node's moves, and whether no other can be better.
func (t *tree) proof(n *node) (best search.Value, proven bool) {
	best, proven = search.Value{WinRate: -1}, n.complete && n.untried == n.end
	for _, e := range t.edges[n.first:n.untried] {
		child := &t.nodes[e.child]
		if v := child.Other(); !child.proven {
			proven = false
		} else if v.WinRate > best.WinRate || v.WinRate == best.WinRate && v.Stones > best.Stones {
			best = v
		}
	}
	return best, proven || best.WinRate == 1
}
