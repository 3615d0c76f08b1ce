package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
	"github.com/evallab/evallab/internal/nn/quantised"
	"github.com/evallab/evallab/internal/search/incremental"
)

// line is an [incremental.Position] and an [incremental.Solver].
type line struct {
	// states holds one for each ply, passes included. Its place here aligns it to a cache line.
	states  [2 * board.Squares]pattern.State
	scratch quantised.Scratch
	// The rest of the memory of evaluate and evaluateChildren.
	leaves   [board.Squares]leaf
	boards   [board.Squares]board.Board
	children [board.Squares]incremental.Node

	*compiledPatterns
	ply, empties int
	cache        incremental.Cache
	// killers holds, by empties, the last two squares that ended a search of one ply.
	killers [board.Squares + 1][2]uint64
	solver  endgame.Solver
}

// leaf is a position on its way through an evaluation.
type leaf struct {
	pattern.State
	offsets pattern.Offsets
	// node is its place among some nodes.
	node int
	_    [8]byte // fills the cache line
}

func (l *line) Reset(p game.Position) incremental.Node {
	b, root := boardOf(p), &l.leaves[0]
	l.ply, l.empties = 0, bits.OnesCount64(b.Empty())
	clear(l.killers[:])
	l.cache.Prepare()
	l.updater.Start(&root.State, b, &root.offsets)
	l.states[0] = root.State
	return l.evaluateFirstLeaf()
}

func (l *line) Play(m game.Move) {
	child, parent, unused := &l.states[l.ply+1], &l.states[l.ply], &l.leaves[0].offsets
	if l.ply++; m == game.Pass {
		l.updater.Pass(child, parent, unused)
		return
	}
	simd.Children(&parent.Board, 1<<(m%board.Squares), &l.boards)
	simd.Play(&l.updater, child, parent, &l.boards[0], unused)
	l.empties--
}

func (l *line) Undo() {
	l.ply--
	l.empties = bits.OnesCount64(l.states[l.ply].Board.Empty())
}

// evaluate fills in the node of each leaf. Each step is a loop of its own, since one leaf's
// steps wait for each other, and those of several leaves can overlap.
func (l *line) evaluate(leaves []leaf, nodes []incremental.Node, empties int) {
	for i := range leaves {
		l.model.Prefetch(empties, leaves[i].offsets[:l.instances&-quantised.Multiple])
		simd.Count(&l.updater, &leaves[i].State, (*pattern.Counts)(leaves[i].offsets[l.instances:]))
	}
	for i := range leaves {
		s, n := &leaves[i], &nodes[leaves[i].node]
		if n.Replies, n.Over = uint16(bits.OnesCount64(s.Moves)), s.Moves|s.Replies == 0; n.Over {
			n.Value = l.scale.OfStones(s.Board.Score())
		} else {
			n.Value = l.model.Evaluate(empties, s.offsets[:l.lookups], &l.scratch)
			l.cache.Store(n)
		}
	}
}

// evaluateFirstLeaf takes the root, or the position after a pass.
func (l *line) evaluateFirstLeaf() incremental.Node {
	l.leaves[0].node, l.children[0] = 0, incremental.Node{Hash: l.leaves[0].Board.Hash(), Move: game.Pass, Empties: uint8(l.empties)}
	l.evaluate(l.leaves[:1], l.children[:], l.empties)
	return l.children[0]
}

func (l *line) afterPass() incremental.Node {
	l.updater.Pass(&l.leaves[0].State, &l.states[l.ply], &l.leaves[0].offsets)
	return l.evaluateFirstLeaf()
}

// evaluateChildren fills in a node for each of some legal moves, of which there is at least one.
func (l *line) evaluateChildren(moves uint64, nodes []incremental.Node) {
	parent, missed := &l.states[l.ply], 0
	simd.Children(&parent.Board, moves, &l.boards)
	for i := range nodes {
		n := &nodes[i]
		n.Hash, n.Move, n.Empties, n.Over = l.boards[i].Hash(), game.Move(bits.TrailingZeros64(moves)), uint8(l.empties-1), false
		moves &= moves - 1
		if l.leaves[missed].node = i; !l.cache.Find(n) {
			missed++
		}
	}
	leaves := l.leaves[:missed]
	for i := range leaves {
		simd.Play(&l.updater, &leaves[i].State, parent, &l.boards[leaves[i].node], &leaves[i].offsets)
	}
	l.evaluate(leaves, nodes, l.empties-1)
}

func (l *line) Child(m game.Move) (child incremental.Node, legal bool) {
	switch s := &l.states[l.ply]; {
	case m < board.Squares && s.Moves>>m&1 != 0:
		l.evaluateChildren(1<<m, l.children[:1])
		return l.children[0], true
	case m == game.Pass && s.Moves == 0 && s.Replies != 0:
		return l.afterPass(), true
	default:
		return incremental.Node{}, false
	}
}

func (l *line) AppendChildren(children []incremental.Node) []incremental.Node {
	switch s := &l.states[l.ply]; {
	case s.Moves != 0:
		first, n := len(children), bits.OnesCount64(s.Moves)
		children = slices.Grow(children, n)[:first+n]
		l.evaluateChildren(s.Moves, children[first:])
	case s.Replies != 0:
		children = append(children, l.afterPass())
	}
	return children
}

// BestChild tries the killers, then the corners, and last the squares next to corners.
func (l *line) BestChild(beta incremental.Score) (best incremental.Score, nodes int) {
	killers, left := &l.killers[l.empties], l.states[l.ply].Moves
	best, bestMove := -incremental.Infinite, game.Move(0)
	for _, squares := range [...]uint64{killers[0], killers[1] | board.Corners, ^uint64(board.NextToCorners), board.NextToCorners} {
		moves := left & squares
		if moves == 0 {
			continue
		}
		children := l.children[:bits.OnesCount64(moves)]
		l.evaluateChildren(moves, children)
		for i := range children {
			if value := -children[i].Value; value > best {
				best, bestMove = value, children[i].Move
			}
		}
		if nodes, left = nodes+len(children), left&^moves; best >= beta {
			if square := uint64(1) << (bestMove % board.Squares); square != killers[0] {
				*killers = [2]uint64{square, killers[0]}
			}
			break
		}
	}
	return best, nodes
}

// solverNodesEach is how many of the solver's nodes take about as long as an evaluation.
const solverNodesEach = 8

// Solve closes in on the value by null windows, as MTD(f) does.
func (l *line) Solve(alpha, beta incremental.Score) (value incremental.Score, nodes int) {
	b, before := l.states[l.ply].Board, l.solver.Nodes()
	// A value of at most low is at most alpha, and one above high is at least beta.
	low, high := l.scale.Stones(alpha), l.scale.Stones(beta-1)
	lower, upper, stones := -board.Squares, board.Squares, 0
	for lower < upper && upper > low && lower <= high {
		bound := max(max(low, lower), min(min(high, upper-1), stones-1))
		if stones = l.solver.Bound(b, bound); stones > bound {
			lower = stones
		} else {
			upper = stones
		}
	}
	if upper <= low {
		lower = upper
	}
	return l.scale.OfStones(lower), 1 + (l.solver.Nodes()-before)/solverNodesEach
}

func (l *line) Clear() { l.solver.Clear() }
