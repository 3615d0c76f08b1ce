package tactical

import "github.com/evallab/evallab/game"

// centipawnsOf converts the points of a gain.
func centipawnsOf(points int) Score { return Score(points * 100 / game.PawnPoints) }

// pruneNode evaluates a node that is not in check, and reports whether its moves need no search.
func (s *Searcher) pruneNode(n *node, h *hint, depth int, w window) (value Score, pruned bool) {
	estimate := s.evaluate(n, h)
	if n.improving = n.evaluation > s.at(n.ply-2).evaluation; !h.found {
		s.store(n, h, 0, 0, -1, 0) // the evaluation alone
	}
	if w.principal || decided(w.beta) || decided(estimate) {
		return 0, false
	}

	// Step 4. Reverse futility pruning: far above beta, the opponent will not catch up.
	margin := Score(reverseFutilityAPly * depth)
	if n.improving {
		margin -= reverseFutilityAPly * 3 / 4
	}
	if depth <= reverseFutilityDepth && estimate-margin >= w.beta && s.uses(futility) {
		return (estimate + w.beta) / 2, true
	}

	// Step 5. Null move pruning: cut off if the mover stays above beta even after passing. A pass proves no mate.
	if estimate >= w.beta && s.at(n.ply-1).move != 0 && depth >= nullDepth && s.uses(nullMove) {
		reduction := nullReduction + depth/3 + min(3, int(estimate-w.beta)/nullMarginAPly)
		value = -s.search(s.play(n, 0, false), depth-1-reduction, window{alpha: -w.beta, beta: -w.alpha, expectsCutoff: !w.expectsCutoff})
		if s.position.Undo(); value >= w.beta && decided(value) {
			return w.beta, true
		} else if value >= w.beta {
			return value, true
		}
	}

	// Step 6. ProbCut.
	if raised := w.beta + probCutMargin; depth >= probCutDepth && !decided(raised) && s.uses(probCut) && (int(h.depth) < depth-3 || h.value >= raised) {
		return s.probCut(n, h, depth, raised)
	}
	return 0, false
}

// probCut looks for a capture that beats a raised beta in a much shallower search.
func (s *Searcher) probCut(n *node, h *hint, depth int, beta Score) (value Score, pruned bool) {
	n.picker.start(0, true)
	for m := s.pick(n); m != 0 && !s.budget.Spent; m = s.pick(n) {
		if !s.position.ExchangeReaches(m, max(0, int(beta-n.evaluation))) {
			continue
		}
		child := s.play(n, m, s.position.Checks(m))
		if value = -s.quiesce(child, -beta, 1-beta); value >= beta && depth > probCutDepth {
			value = -s.search(child, depth-probCutDepth, window{alpha: -beta, beta: 1 - beta})
		}
		if s.position.Undo(); value >= beta && !s.budget.Spent {
			s.store(n, h, m, value, depth-3, lower)
			return value, true
		}
	}
	return 0, false
}

// pruneMove is step 8, and is asked once some move escapes mate.
func (s *Searcher) pruneMove(n *node, c *candidate, depth int, alpha Score) bool {
	// Late move pruning, or futility by move count.
	n.picker.skipQuiets = c.count >= lateMoves(depth, n.improving) && s.uses(lateMovePruning)

	// Futility pruning, by about the depth that the move would be searched to.
	reduced := max(0, depth-1-lateReduction(depth, c.count)/wholePly)
	if !c.checks && !n.InCheck && reduced <= futilityDepth && s.uses(futility) {
		hope := n.evaluation + Score(futilityMargin+futilityAPly*reduced)
		if c.move.Quiet() && hope <= alpha {
			n.picker.skipQuiets = true
			return true
		} else if !c.move.Quiet() && hope+centipawnsOf(s.position.Gain(c.move)) <= alpha {
			return true
		}
	}

	// SEE pruning.
	loss := gainLossAPly * depth
	if c.move.Quiet() && !c.checks {
		loss = quietLossASquaredPly * reduced * reduced
	}
	return s.uses(seePruning) && !s.position.ExchangeReaches(c.move, -loss)
}
