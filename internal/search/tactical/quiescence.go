package tactical

// quiesce is quiescence search: it tries captures, promotions and check evasions.
func (s *Searcher) quiesce(n *node, alpha, beta Score) Score {
	// Step 1. The end of the game, and the transposition table.
	if n.Verdict != Open {
		return n.Verdict.score(n.ply)
	} else if n.ply >= maxPly {
		return s.position.Evaluate()
	}
	var h hint
	if s.probe(n, &h); beta-alpha == 1 && h.settles(h.value, beta) {
		return h.value
	}

	// Step 2. Mate in one, and standing pat.
	value := -infinite
	if n.InCheck {
		n.evaluation = unknown
	} else if s.winsAtOnce(n, &h) {
		return mateIn(n.ply + 1)
	} else if value = s.evaluate(n, &h); value >= beta {
		if !h.found {
			s.store(n, &h, 0, value, 0, lower)
		}
		return value
	}

	// Step 3. The moves.
	if h.code != 0 {
		if h.move = s.position.Find(h.code); h.move.Quiet() && !n.InCheck {
			h.move = 0
		}
	}
	n.picker.start(h.move, !n.InCheck)
	var best Move
	for count := 1; value < beta; count++ {
		m := s.pick(n)
		if m == 0 {
			break
		}
		s.table.prefetch(s.position.HashAfter(m))
		checks := s.position.Checks(m)
		if escapesMate := value >= -MaxEvaluation; escapesMate && m.Quiet() {
			break
		} else if escapesMate && s.pruneGain(n, m, checks, count, max(alpha, value)) {
			continue
		}
		found := -s.quiesce(s.play(n, m, checks), -beta, -max(alpha, value))
		if s.position.Undo(); s.budget.Spent {
			return 0
		} else if found > max(alpha, value) {
			best = m
		}
		value = max(value, found)
	}

	// Step 4. Mate, and storing the result.
	switch {
	case value == -infinite:
		return -mateIn(n.ply)
	case value >= beta:
		s.store(n, &h, best, value, 0, lower)
	default:
		s.store(n, &h, best, value, 0, upper)
	}
	return value
}

// pruneGain is futility pruning, by count and by value, and then SEE pruning.
func (s *Searcher) pruneGain(n *node, m Move, checks bool, count int, alpha Score) bool {
	if !checks && !n.InCheck && s.uses(futility) &&
		(count > quiescenceMoves || n.evaluation+quiescenceMargin+centipawnsOf(s.position.Gain(m)) <= alpha) {
		return true
	}
	return !s.position.ExchangeReaches(m, 0)
}
