package pvs

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// exactLevel is how far beyond the empties the depth of an exact search is.
const exactLevel = 4

func (s *Searcher) isEndgame(n *node, depth int) bool {
	return s.solver != nil && depth >= int(n.Empties)
}

func (s *Searcher) isExact(n *node, depth int) bool { return s.isEndgame(n, depth-exactLevel) }

// Plies returns how far a search of a position to some depth looks, which is at most to the end.
func (s *Searcher) Plies(p game.Position, depth int) int {
	if s.solver == nil {
		return depth
	}
	return min(depth, search.Empties(p))
}

// solves reports whether a node is the solver's.
func (s *Searcher) solves(n *node, depth int) bool {
	if !s.isEndgame(n, depth) {
		return false
	}
	return int(n.Empties) <= T.SolverFrom || int(n.Empties) <= T.SolverExact && s.isExact(n, depth)
}

// nextDepth skips those whose leaves are so near the end that solving them is quicker than evaluating.
func (s *Searcher) nextDepth(root *node, depth int) int {
	switch empties := int(root.Empties); {
	case s.solver == nil:
		return depth + 1
	case empties <= T.SolverExact || depth+1+T.Jump >= empties && !s.cuts.inEndgame():
		return empties + exactLevel
	case depth+1+T.Jump >= empties:
		return max(depth+1, empties)
	case depth >= 4:
		return depth + T.Step
	default:
		return depth + 1
	}
}
