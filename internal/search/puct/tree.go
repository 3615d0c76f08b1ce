// Package puct is a tree search that is steered by a policy and values its leaves by a
// model, as in Silver et al., "Mastering the game of Go without human knowledge". It proves
// wins and losses as in Winands et al., "Monte-Carlo tree search solver". It knows no game.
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
	// Its moves are edges[first:end], likeliest first, of which those before untried have
	// a child. A node gets them on its second visit, which most never have.
	first, untried, end int32
	// whole is set if no legal move was left out.
	whole, proven bool
}

type edge struct {
	move  game.Move
	prior float32
	// child is 0 until the move is tried.
	child int32
}

// mostEdges bounds a tree to some 400 MB. A full tree goes on with the moves that it has.
const mostEdges = 1 << 23

// plant starts a tree whose root has all its moves, in the order of t.moves and t.logits.
func (t *tree) plant(p game.Position) {
	value, _ := t.guide.Value(p)
	t.position, t.moves, t.edges = p, p.AppendMoves(t.moves[:0]), t.edges[:0]
	t.logits = t.guide.AppendLogits(t.logits[:0], p, t.moves)
	t.nodes = append(t.nodes[:0], node{Value: value, visits: 1, end: int32(len(t.moves)), whole: true})
	for i, m := range t.moves {
		t.edges = append(t.edges, edge{move: m, prior: t.logits[i]})
	}
}

// expand gives a node its likeliest moves.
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
	n.first, n.untried, n.end, n.whole = int32(first), int32(first), int32(first+width), width == len(t.moves)
}

// toPriors replaces logits by shares.
func (t *tree) toPriors(edges []edge) {
	shares := t.logits[:len(edges)]
	for i, e := range edges {
		shares[i] = e.prior
	}
	nn.Softmax(shares)
	for i, share := range shares {
		edges[i].prior = share
	}
}

// worth puts a value on one scale.
func (t *tree) worth(v search.Value) float32 { return v.WinRate + float32(t.StoneValue)*v.Stones }

// follow makes one simulation through an edge, and returns its value for the edge's mover.
func (t *tree) follow(at int32) (v search.Value) {
	t.position.Play(t.edges[at].move)
	if child := t.edges[at].child; child != 0 {
		v = t.visit(child)
	} else {
		leaf := node{visits: 1}
		leaf.Value, leaf.proven = t.guide.Value(t.position)
		v, t.edges[at].child, t.nodes = leaf.Value, int32(len(t.nodes)), append(t.nodes, leaf)
	}
	t.position.Undo()
	return v.Other()
}

// visit makes one simulation through a node, and returns its value for the node's mover.
func (t *tree) visit(at int32) search.Value {
	// 1. A leaf that is reached again gets its moves.
	n := &t.nodes[at]
	if n.end == 0 && !n.proven && len(t.edges) < mostEdges {
		t.expand(n)
	}
	if n.end == 0 || n.proven {
		n.visits++
		return n.Value
	}

	// 2. Go down by the most urgent move.
	chosen := t.mostUrgent(n)
	n.untried = max(n.untried, chosen+1)
	v := t.follow(chosen)

	// 3. Take in what came back, which may settle the node.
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

// mostUrgent returns the edge with the highest sum of worth and exploration. A move that
// is not tried is taken to be the worse, the more of the prior went to those that are.
func (t *tree) mostUrgent(n *node) (best int32) {
	const untriedCost = 0.1
	reach := float32(t.Exploration * math.Sqrt(float64(n.visits)))
	highest, explored := float32(math.Inf(-1)), float32(0)
	for i, e := range t.edges[n.first:n.untried] {
		child := &t.nodes[e.child]
		urgency := t.worth(child.Other())
		if explored += e.prior; !child.proven {
			urgency += reach * e.prior / float32(1+child.visits)
		} else if child.WinRate == 1 && n.untried < n.end {
			continue // since a move that is known to lose has nothing to show
		}
		if urgency > highest {
			best, highest = n.first+int32(i), urgency
		}
	}
	if n.untried < n.end && t.worth(n.Value)-untriedCost*float32(math.Sqrt(float64(explored)))+reach*t.edges[n.untried].prior > highest {
		return n.untried
	}
	return best
}

// proof returns the best proven value among a node's moves, and whether no other can be better.
func (t *tree) proof(n *node) (best search.Value, proven bool) {
	best, proven = search.Value{WinRate: -1}, n.whole && n.untried == n.end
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
