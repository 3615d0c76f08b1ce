package pvs

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// exactLevel is how far beyond the empties the depth of an exact search is.
const exactLevel = 4

// The empties at which the solver takes over. A selective search is the better one for longer than an exact search.
const solverEmpties, exactSolverEmpties = 6, 11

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
	return int(n.Empties) <= solverEmpties || int(n.Empties) <= exactSolverEmpties && s.isExact(n, depth)
}

// nextDepth skips those whose leaves are so near the end that solving them is quicker than evaluating.
func (s *Searcher) nextDepth(root *node, depth int) int {
	const skipped = 3
	switch empties := int(root.Empties); {
	case s.solver == nil || depth+1+skipped < empties:
		return depth + 1
	case empties <= solverEmpties || !s.cuts.inEndgame():
		return empties + exactLevel
	default:
		return max(depth+1, empties)
	}
}
