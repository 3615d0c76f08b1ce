// Package puct is AlphaZero-style tree search: a policy gives the priors and a model values
// the leaves, as in Silver et al., "Mastering the game of Go without human knowledge". It
// proves wins and losses by the MCTS-solver of Winands et al., "Monte-Carlo tree search
// solver". [Player] plays matches, and [Gumbel] is the Gumbel search of self-play.
package puct

import (
	"cmp"
	"math"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Settings shape a tree, as those of [eval.Search] do. Their JSON is part of the keys of stored units.
type Settings struct {
	Exploration float64 `json:"exploration"`
	StoneValue  float64 `json:"stone_value"`
	Width       int     `json:"width"`
	Techniques
}

// Techniques are the settings that are off at 0.
type Techniques struct {
	Reuse          bool    `json:"reuse,omitempty"`
	Transpositions bool    `json:"transpositions,omitempty"`
	Temperature    float64 `json:"temperature,omitempty"`
	TimeFactor     float64 `json:"time_factor,omitempty"`
}

// SettingsOf returns the tree's part of a model's search.
func SettingsOf(s eval.Search) Settings {
	return Settings{s.Exploration, s.StoneValue, s.Width, Techniques{s.Reuse, s.Transpositions, s.Temperature, s.TimeFactor}}
}

// tree is a graph if it shares transpositions. Node 0 is the root.
type tree struct {
	Settings
	nodes []node
	edges []edge
	// table is empty unless transpositions are shared.
	table table
	// mutex guards the tree while it is shared by several threads.
	mutex  sync.Mutex
	shared bool
}

type node struct {
	// key stands for its position.
	key uint64
	// Value is the mean of the visits, or exact in its win rate if the node is proven.
	search.Value
	visits int32
	// Its moves are edges[first:end], by falling prior, and those before untried have
	// been visited. A node is expanded on its second visit, which most never get.
	first, untried, end int32
	// complete is set if no legal move was left out.
	complete, proven bool
}

type edge struct {
	move  game.Move
	prior float32
	// child is 0 until the move is tried. It has more visits than the edge if other edges lead to it too.
	child, visits int32
	// utility and proven are the child's as of the last visit, which spares selection a look at it.
	utility float32
	proven  bool
	// pending counts the threads that are below the edge.
	pending int16
}

// maxEdges bounds a tree to some 500 MB. A full tree goes on with the moves that it has.
const maxEdges = 1 << 23

// golden scatters small numbers over 64 bits.
const golden = 0x9e3779b97f4a7c15

// keyOf includes the ply, so that no line of the graph can return to a node.
func keyOf(p game.Position) uint64 { return p.Hash() + uint64(p.Ply())*golden }

func (t *tree) lock() {
	if t.shared {
		t.mutex.Lock()
	}
}

func (t *tree) unlock() {
	if t.shared {
		t.mutex.Unlock()
	}
}

// utility combines the win rate and the stones into the Q of the PUCT formula.
func (t *tree) utility(v search.Value) float32 {
	return v.WinRate + float32(float32(t.StoneValue)*v.Stones)
}

// selectEdge returns the edge with the highest Q + U. An unvisited move's Q is the node's,
// minus 0.1 * sqrt(the prior of the moves already visited); this is first-play urgency.
func (t *tree) selectEdge(n *node) (best int32) {
	const fpuReduction = 0.1
	exploration, tried := float32(t.Exploration*math.Sqrt(float64(n.visits))), t.edges[n.first:n.untried]
	best, highest, visitedPrior := n.first, float32(math.Inf(-1)), float32(0)
	for i := range tried {
		e := &tried[i]
		visitedPrior += e.prior
		score := e.utility + exploration*e.prior/float32(1+e.visits)
		if score <= highest {
			continue // as for most edges, since the steps below only lower a score
		}
		switch {
		case e.proven && n.untried < n.end && t.nodes[e.child].WinRate == 1:
			continue // skip a proven loss while there are unvisited moves
		case e.proven:
			score = e.utility
		case e.pending > 0: // a virtual loss for each thread
			visits := float32(e.visits + int32(e.pending))
			score = min(e.utility, e.utility*float32(e.visits)/visits) + exploration*e.prior/(1+visits)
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
		if !e.proven {
			proven = false
		} else if v := t.nodes[e.child].Other(); v.WinRate > best.WinRate || v.WinRate == best.WinRate && v.Stones > best.Stones {
			best = v
		}
	}
	return best, proven || best.WinRate == 1
}

// best returns the best of a node's visited moves.
func (t *tree) best(n *node) (best edge) {
	for _, e := range t.edges[n.first:n.untried] {
		if best.child == 0 || e.child != 0 && t.compare(e, best) > 0 {
			best = e
		}
	}
	return best
}

// compare puts proven wins above all else and proven losses below, and otherwise goes by visits.
func (t *tree) compare(a, b edge) int {
	rank := func(n *node, visits int32) (float32, int32) {
		switch {
		case !n.proven || n.WinRate == 0.5:
			return 0, visits
		case n.WinRate == 0:
			return 1, 0
		default:
			return -1, 0
		}
	}
	one, other := &t.nodes[a.child], &t.nodes[b.child]
	proofA, visitsA := rank(one, a.visits)
	proofB, visitsB := rank(other, b.visits)
	return cmp.Or(cmp.Compare(proofA, proofB), cmp.Compare(visitsA, visitsB), cmp.Compare(t.utility(other.Value), t.utility(one.Value)), cmp.Compare(other.Stones, one.Stones))
}
