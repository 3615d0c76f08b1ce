package search

import (
	"math"
	"math/bits"

	"github.com/evallab/evallab/game"
)

// The selective search prunes by counts of moves and by exchanges, never by a margin on
// the evaluation. So it treats every model alike, whatever the unit of its output.

// plan is how deep to search below a move.
type plan struct {
	first            bool
	depth, reduction int
}

// trySelectively returns a move's value for its mover. A later move must first show in
// a narrow window, and perhaps at less depth, that it beats alpha.
func (s *Searcher) trySelectively(m game.Move, how plan, height int, alpha, beta float64) (value float64) {
	if !s.budget.take() {
		return 0
	}
	s.position.Play(m)
	if !how.first {
		narrow := math.Nextafter(alpha, beta)
		value = -s.selective(how.depth-how.reduction, height+1, -narrow, -alpha, true)
		if value > alpha && how.reduction > 0 {
			value = -s.selective(how.depth, height+1, -narrow, -alpha, true)
		}
	}
	if how.first || value > alpha && value < beta {
		value = -s.selective(how.depth, height+1, -beta, -alpha, true)
	}
	s.position.Undo()
	return value
}

// selective is alphaBeta for a tactical position.
func (s *Searcher) selective(depth, height int, alpha, beta float64, maySkip bool) float64 {
	// 1. A position that has come back is as good as the end that it leads to.
	if outcome, repeated := s.tactical.Repetition(); repeated {
		return endingValue(outcome, height)
	} else if depth <= 0 || height == MaxDepth {
		return s.quiesce(playQuiescence, height, alpha, beta)
	} else if outcome, over := s.position.Outcome(); over {
		return endingValue(outcome, height)
	}

	// 2. An earlier search may have settled the position.
	hash, narrow := s.position.Hash()^s.salt, math.Nextafter(alpha, beta) == beta
	known := s.table.find(hash)
	if known.value = nearer(known.value, -height); narrow && known.settles(depth, alpha, beta) {
		return known.value
	}

	// 3. So has a side that stays ahead even if it skips its turn.
	if !s.tactical.InCheck() && s.evaluate() >= beta && narrow && maySkip && !Decided(beta) && s.budget.take() {
		s.tactical.SkipTurn()
		value := -s.selective(depth-3-depth/4, height+1, -beta, -alpha, false)
		if s.position.Undo(); value >= beta {
			return beta
		}
	}

	// 4. Search the moves, and remember the result.
	found := s.searchMoves(node{depth: depth, height: height, narrow: narrow, inCheck: s.tactical.InCheck()}, known, alpha, beta)
	value := found.value
	if found.hash, found.value = hash, nearer(value, height); !s.budget.spent {
		s.table.store(found)
	}
	return value
}

// node is the state of a search through one position's moves.
type node struct {
	depth, height   int
	narrow, inCheck bool
	// searched counts the moves so far, and quiet those that neither gain nor check.
	searched, quiet int
	// safe is set once some move is known not to lose by force.
	safe bool
}

func (s *Searcher) searchMoves(n node, known entry, alpha, beta float64) entry {
	found := entry{value: math.Inf(-1), depth: uint8(n.depth), bound: upperBound, move: game.Pass}
	order := s.newOrder(n.height, known)
	for m, ok := order.next(); ok && !s.budget.spent; m, ok = order.next() {
		how, worthIt := s.planFor(&n, m)
		if !worthIt {
			continue
		}
		value := s.trySelectively(m, how, n.height, alpha, beta)
		n.searched, found.value = n.searched+1, max(found.value, value)
		if n.safe = found.value > -winValue/2; value > alpha {
			alpha, found.bound, found.move = value, exact, m
		}
		if value >= beta {
			if found.bound = lowerBound; s.tactical.Gain(m) == 0 {
				s.frames[n.height].addKiller(m)
				s.history.reward(s.position.Mover(), m, n.depth)
			}
			break
		}
	}
	return found
}

// planFor extends sound checks, and reduces or drops late quiet moves and sacrifices.
func (s *Searcher) planFor(n *node, m game.Move) (how plan, worthIt bool) {
	const shallow = 3
	how = plan{first: n.searched == 0, depth: n.depth - 1}
	checks, gains := s.tactical.Checks(m), s.tactical.Gain(m) > 0
	mayDrop := n.safe && n.narrow && n.depth <= shallow
	if !checks && !gains {
		if n.quiet++; mayDrop && n.quiet > 4+5*n.depth*n.depth {
			return how, false
		}
	}
	if !checks && !mayDrop && (n.searched < 2 || n.inCheck || how.depth < 2) {
		return how, true // whatever the exchange
	}
	switch sound := s.tactical.Exchange(m) >= 0; {
	case checks && sound && n.height < 2*s.rootDepth:
		how.depth++
	case !sound && mayDrop && (!checks || n.depth == 1):
		return how, false
	case !checks && !n.inCheck && (!gains || !sound) && n.searched >= 2:
		how.reduction = min(max(0, how.depth-1), bits.Len(uint(n.depth))*bits.Len(uint(n.searched))/5)
	}
	return how, true
}
