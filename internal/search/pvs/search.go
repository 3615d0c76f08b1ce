package pvs

import "github.com/evallab/evallab/game"

// search is fail-soft negamax. It returns the value of a child of the current position, or a bound
// on it outside (alpha, beta). Once the budget is spent its result means nothing.
func (s *Searcher) search(n *node, depth, ply int, alpha, beta Score) Score {
	// Step 1. Leaves.
	if depth <= 0 || n.Over || ply == maxPly {
		return n.Value
	}

	// Step 2. ProbCut by the evaluation alone, which needs no move to be played.
	var cuts *cuts
	if beta-alpha == 1 {
		cuts = s.cutsAt(n, depth, ply)
		if value, cut := cuts.byEvaluation(n.Value, alpha, beta); cut {
			return value
		}
	}
	s.position.Play(n.Move)
	value := s.searchHere(n, depth, ply, alpha, beta, cuts)
	s.position.Undo()
	return value
}

// searchHere is search for the current position. Cuts may be nil.
func (s *Searcher) searchHere(n *node, depth, ply int, alpha, beta Score, cuts *cuts) Score {
	// Step 3. The last few moves of the game, and the last ply, are the game's own loops.
	if s.solves(n, depth) {
		value, nodes := s.solver.Solve(alpha, beta)
		s.budget.Spend(nodes)
		return value
	} else if depth == 1 && n.Replies > 0 {
		return s.bestChild(&s.frames[ply], n, beta)
	}

	// Step 4. Transposition table cutoff, except on the principal variation.
	tt := s.table.find(n.Hash)
	if beta-alpha == 1 && tt.cutsOff(depth, alpha) {
		return tt.value
	}

	// Step 5. ProbCut by a shallow search.
	if cuts != nil && cuts.search.shallow > 0 {
		if value, cut := s.probCut(n, &cuts.search, ply, alpha, beta); cut {
			return value
		}
		tt = s.table.find(n.Hash) // which may have a move by now
	}

	// Step 6. Search the moves, and store the result.
	value, move := s.searchMoves(n, tt, depth, ply, alpha, beta)
	if s.uses.table && !s.budget.Spent {
		s.table.store(n.Hash, depth, value, boundOf(value, alpha, beta), move)
	}
	return value
}

// searchMoves tries the table's move before it evaluates any other, since it often cuts off.
func (s *Searcher) searchMoves(n *node, tt entry, depth, ply int, alpha, beta Score) (best Score, bestMove game.Move) {
	f, next, tried := &s.frames[ply], depth-1, 0
	if n.Replies == 0 {
		next = depth // a pass is free
	}
	best = -infinite
	if tt.hasMove() && s.findChild(f, n, tt.move) {
		best, bestMove, tried = -s.search(&f.first, next, ply+1, -beta, -alpha), tt.move, 1
		if best >= beta || s.budget.Spent {
			return best, bestMove
		}
	}
	s.order(f, n, depth, ply, alpha, tried > 0)
	for i, skip := 0, tried > 0; i < len(f.children) && best < beta && !s.budget.Spent; i++ {
		child := f.pick(i)
		if skip && child.Move == tt.move {
			continue
		}
		if value := s.searchMove(child, tried, next, ply+1, max(alpha, best), beta); value > best {
			best, bestMove = value, child.Move
		}
		tried++
	}
	return best, bestMove
}

// searchMove is PVS: a move after the first gets a null window, and the full one only if it beats alpha.
func (s *Searcher) searchMove(child *node, tried, depth, ply int, alpha, beta Score) Score {
	if tried > 0 && beta-alpha > 1 && s.uses.nullWindows {
		if value := -s.search(child, depth, ply, -alpha-1, -alpha); value <= alpha || value >= beta {
			return value
		}
	}
	return -s.search(child, depth, ply, -beta, -alpha)
}
