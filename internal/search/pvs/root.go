package pvs

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/greedy"
	"github.com/evallab/evallab/internal/search/incremental"
)

// Result is what a search found.
type Result struct {
	Move  game.Move
	Value Score
	// Depth is the last depth that was searched in full, and ValueDepth the one that Value is from.
	// Either may be beyond the end of the game.
	Depth, ValueDepth int
	// Exact says that Value is that of perfect play.
	Exact bool
	Nodes int
}

// Choose implements [game.Player].
func (s *Searcher) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	if moves := p.AppendMoves(nil); len(moves) == 1 {
		return moves[0], nil
	}
	result, err := s.Search(ctx, p)
	return result.Move, err
}

// Search deepens until it reaches a limit or has solved the position. It always searches one ply.
func (s *Searcher) Search(ctx context.Context, p game.Position) (Result, error) {
	root, children := s.begin(ctx, p, s.Limits)
	if root.Over {
		return Result{}, greedy.ErrGameOver
	}
	result := Result{Move: children[0].Move, Value: -children[0].Value, Depth: 1, ValueDepth: 1}
	maxDepth := cmp.Or(s.Limits.Depth, search.MaxDepth)
	for {
		if result.Nodes = s.budget.Nodes; s.Report != nil {
			s.Report(result)
		}
		if result.Exact || result.Depth >= maxDepth {
			return result, ctx.Err()
		}
		depth := s.nextDepth(&root, result.Depth)
		if maxDepth < int(root.Empties) || s.solver == nil {
			depth = min(depth, maxDepth)
		} else if s.Limits.Depth > 0 && depth >= int(root.Empties) {
			depth = int(root.Empties) + exactLevel // a depth that reaches the end asks for its truth
		}
		if !s.aspire(&root, children, depth, &result) {
			result.Nodes = s.budget.Nodes
			return result, ctx.Err()
		}
		result.Depth, result.Exact = depth, s.isExact(&root, depth)
	}
}

// begin returns the root with its children, the best first by their evaluations.
func (s *Searcher) begin(ctx context.Context, p game.Position, limits search.Limits) (root node, children []node) {
	s.budget, s.rootPly = search.NewBudget(ctx.Done(), limits), p.Ply()
	s.table.prepare(expectedNodes(limits))
	root = s.position.Reset(p)
	for i := 0; i < len(s.frames) && s.frames[i].children != nil; i++ {
		s.frames[i].hash = 0
	}
	f := &s.frames[0]
	f.children = s.position.AppendChildren(f.children[:0])
	s.budget.Spend(len(f.children))
	slices.SortStableFunc(f.children, byValue)
	return root, f.children
}

func byValue(a, b node) int { return cmp.Compare(a.Value, b.Value) }

// expectedNodes is a generous guess, by which the table is sized.
func expectedNodes(l search.Limits) int {
	const nodesAMicrosecond = 16
	nodes := cmp.Or(l.Nodes, math.MaxInt32)
	if l.Time > 0 {
		nodes = int(min(int64(nodes), nodesAMicrosecond*l.Time.Microseconds()))
	}
	if l.Depth > 0 {
		nodes = min(nodes, 1<<min(30, 8+l.Depth))
	}
	return nodes
}

// aspire searches in a window around the last value, and widens the side that fails. It reports whether it finished.
func (s *Searcher) aspire(root *node, children []node, depth int, result *Result) bool {
	alpha, beta, margin := -infinite, infinite, 5*incremental.Stone/2
	if s.uses.aspiration && depth > 3 {
		alpha, beta = result.Value-margin, result.Value+margin
	}
	for {
		value := s.searchRoot(root, children, depth, alpha, beta, result)
		switch margin *= 2; {
		case s.budget.Spent:
			return false
		case value <= alpha:
			alpha = max(-infinite, value-margin)
		case value >= beta:
			beta = min(infinite, value+margin)
		default:
			return true
		}
	}
}

// searchRoot brings each move that beats alpha to the front. Such a move is worth keeping even from an unfinished depth.
func (s *Searcher) searchRoot(root *node, children []node, depth int, alpha, beta Score, result *Result) Score {
	best, next := -infinite, depth-1
	if root.Replies == 0 {
		next = depth
	}
	for i := 0; i < len(children) && best < beta; i++ {
		child := children[i]
		value := s.searchMove(&child, i, next, 1, max(alpha, best), beta)
		if s.budget.Spent {
			break
		}
		if value > max(alpha, best) {
			copy(children[1:], children[:i])
			children[0], result.Move, result.Value, result.ValueDepth = child, child.Move, value, depth
		}
		best = max(best, value)
	}
	return best
}
