package search

import (
	"math"
	"math/bits"

	"github.com/evallab/evallab/game"
)

// The selective search prunes by move counts and by static exchange evaluation (SEE). It has
// no futility pruning or razoring, whose margins would depend on the unit of a model's output.

// plan is how deep to search below a move.
type plan struct {
	first            bool
	depth, reduction int
}

// searchMoveSelectively returns a move's value for its mover, by PVS. A late move is first
// searched with a null window at reduced depth, and again in full only if it beats alpha.
func (s *Searcher) searchMoveSelectively(m game.Move, how plan, ply int, alpha, beta float64) (value float64) {
	if !s.budget.take() {
		return 0
	}
	s.position.Play(m)
	if !how.first {
		nullBeta := math.Nextafter(alpha, beta)
		value = -s.selective(how.depth-how.reduction, ply+1, -nullBeta, -alpha, true)
		if value > alpha && how.reduction > 0 {
			value = -s.selective(how.depth, ply+1, -nullBeta, -alpha, true)
		}
	}
	if how.first || value > alpha && value < beta {
		value = -s.selective(how.depth, ply+1, -beta, -alpha, true)
	}
	s.position.Undo()
	return value
}

// selective is alphaBeta for a tactical position.
func (s *Searcher) selective(depth, ply int, alpha, beta float64, allowNull bool) float64 {
	// Step 1. Repetition, quiescence and terminal nodes. One repetition counts as the end.
	if outcome, repeated := s.tactical.Repetition(); repeated {
		return TerminalValue(outcome, ply)
	} else if depth <= 0 || ply == MaxDepth {
		return s.quiesce(playQuiescence, ply, alpha, beta)
	} else if outcome, over := s.position.Outcome(); over {
		return TerminalValue(outcome, ply)
	}

	// Step 2. Transposition table cutoff, except on the principal variation.
	hash := s.position.Hash() ^ s.salt
	nullWindow := math.Nextafter(alpha, beta) == beta
	tt := s.table.find(hash)
	tt.value = shiftMate(tt.value, -ply)
	if nullWindow && tt.cutsOff(depth, alpha, beta) {
		return tt.value
	}

	// Step 3. Null move pruning: cut off if the mover stays above beta even after passing.
	if !s.tactical.InCheck() && s.evaluate() >= beta && nullWindow && allowNull && !Decided(beta) && s.budget.take() {
		s.tactical.SkipTurn()
		value := -s.selective(depth-3-depth/4, ply+1, -beta, -alpha, false)
		s.position.Undo()
		if value >= beta {
			return beta
		}
	}

	// Step 4. Search the moves (steps 5 to 9), and store the result.
	found := s.searchMoves(node{depth: depth, ply: ply, nullWindow: nullWindow, inCheck: s.tactical.InCheck()}, tt, alpha, beta)
	value := found.value
	found.hash, found.value = hash, shiftMate(value, ply)
	if !s.budget.Spent {
		s.table.store(found)
	}
	return value
}

// node is the state of a search through one position's moves.
type node struct {
	depth, ply          int
	nullWindow, inCheck bool
	// searched counts the moves so far, and quiet those that do not capture, promote or check.
	searched, quiet int
	// safe is set once some move is known to escape mate. Nothing is pruned before that.
	safe bool
}

func (s *Searcher) searchMoves(n node, tt entry, alpha, beta float64) entry {
	found := entry{value: math.Inf(-1), depth: uint8(n.depth), bound: upperBound, move: game.Pass}
	picker := s.newTacticalPicker(n.ply, tt)
	for m, ok := picker.next(); ok && !s.budget.Spent; m, ok = picker.next() {
		how, keep := s.planFor(&n, m)
		if !keep {
			continue
		}
		value := s.searchMoveSelectively(m, how, n.ply, alpha, beta)
		n.searched++
		found.value = max(found.value, value)
		n.safe = found.value > -winValue/2
		if value > alpha {
			alpha, found.bound, found.move = value, exact, m
		}
		// Step 9. Beta cutoff. A quiet move updates the killers and the history.
		if value >= beta {
			found.bound = lowerBound
			if s.tactical.Gain(m) == 0 {
				s.frames[n.ply].addKiller(m)
				s.history.reward(s.position.Mover(), m, n.depth)
			}
			break
		}
	}
	return found
}

// planFor decides how deep to search a move, or prunes it.
func (s *Searcher) planFor(n *node, m game.Move) (how plan, keep bool) {
	const shallow = 3
	how = plan{first: n.searched == 0, depth: n.depth - 1}
	checks, gains := s.tactical.Checks(m), s.tactical.Gain(m) > 0
	mayPrune := n.safe && n.nullWindow && n.depth <= shallow
	if !checks && !gains { // Step 5. Late move pruning, or futility by move count.
		n.quiet++
		if mayPrune && n.quiet > 4+5*n.depth*n.depth {
			return how, false
		}
	}
	if !checks && !mayPrune && (n.searched < 2 || n.inCheck || how.depth < 2) {
		return how, true // whatever the exchange
	}
	switch sound := s.tactical.Exchange(m) >= 0; {
	case checks && sound && n.ply < 2*s.rootDepth: // Step 6. Check extension.
		how.depth++
	case !sound && mayPrune && (!checks || n.depth == 1): // Step 7. SEE pruning.
		return how, false
	case !checks && !n.inCheck && (!gains || !sound) && n.searched >= 2: // Step 8. Late move reductions.
		how.reduction = min(max(0, how.depth-1), bits.Len(uint(n.depth))*bits.Len(uint(n.searched))/5)
	}
	return how, true
}
