package tactical

// node is the state of the search at one ply.
type node struct {
	Node
	ply int
	// move is the one being searched, or 0 for a null move. excluded, unless 0, is left out by a singular search.
	move, excluded Move
	// evaluation is unknown in check. improving says that it is above the one two plies earlier.
	evaluation Score
	improving  bool

	butterfly     *[1 << 16]int16
	continuations [2]*continuation
	picker        picker
	// tried lists the moves that were searched, up to its capacity.
	tried []Move
}

func (n *node) remember(m Move) {
	if len(n.tried) < cap(n.tried) {
		n.tried = append(n.tried, m)
	}
}

// window is what a search is asked: whether the value is above alpha, and if it is below beta then what it is.
type window struct {
	alpha, beta Score
	// principal is set on the principal variation, and expectsCutoff where a move will probably beat beta.
	principal, expectsCutoff bool
}

// hint is what the transposition table has on a node.
type hint struct {
	entry
	slot  *entry
	found bool
	move  Move
	value Score
}

// The nodes before the root are never searched, and spare a test of the ply.
const beforeRoot = 2

func (s *Searcher) at(ply int) *node { return &s.nodes[beforeRoot+ply] }

// play makes a move, or a null move for 0, and returns the node that it leads to.
func (s *Searcher) play(n *node, m Move, checks bool) *node {
	s.budget.Spend(1)
	child := s.at(n.ply + 1)
	if n.move = m; m == 0 {
		child.Node = s.position.SkipTurn()
	} else {
		child.Node = s.position.Play(m, checks)
	}
	child.continuations = [2]*continuation{&s.history.continuation[m.Arrival()], n.continuations[0]}
	return child
}

func (s *Searcher) probe(n *node, h *hint) {
	if h.slot, h.found = s.table.find(n.Hash); h.found {
		h.entry, h.value = *h.slot, fromNode(Score(h.slot.value), -n.ply)
	}
}

func (s *Searcher) store(n *node, h *hint, m Move, value Score, depth int, b bound) {
	s.table.store(h.slot, n.Hash, m, fromNode(value, n.ply), n.evaluation, depth, b)
}

// evaluate sets a node's evaluation, and returns it as far as a stored search corrects it.
func (s *Searcher) evaluate(n *node, h *hint) Score {
	if n.evaluation = Score(h.evaluation); !h.found || n.evaluation == unknown {
		n.evaluation = s.position.Evaluate()
	}
	if h.settles(h.value, n.evaluation) {
		return h.value
	}
	return n.evaluation
}

// winsAtOnce looks for a mate in one, unless the table shows that this was done.
func (s *Searcher) winsAtOnce(n *node, h *hint) bool {
	if h.found || !s.uses(mateInOne) {
		return false
	}
	m := s.position.WinningMove()
	if m != 0 {
		n.evaluation = unknown
		s.store(n, h, m, mateIn(n.ply+1), maxDepth, exact)
	}
	return m != 0
}

// search is fail-soft principal variation search, below the root. Once the budget is spent its result means nothing.
func (s *Searcher) search(n *node, depth int, w window) Score {
	// Step 1. Quiescence, the end of the game, and mate distance pruning.
	if depth <= 0 || n.ply >= maxPly {
		return s.quiesce(n, w.alpha, w.beta)
	} else if n.Verdict != Open {
		return n.Verdict.score(n.ply)
	}
	if w.alpha, w.beta = max(w.alpha, -mateIn(n.ply)), min(w.beta, mateIn(n.ply+1)); w.alpha >= w.beta {
		return w.alpha
	}
	depth = min(depth, maxDepth)

	// Step 2. Transposition table cutoff, except on the principal variation.
	var h hint
	if s.probe(n, &h); h.code != 0 {
		h.move = s.position.Find(h.code)
	}
	if !w.principal && int(h.depth) >= depth && h.settles(h.value, w.beta) {
		if h.value >= w.beta && h.move != 0 && h.move.Quiet() {
			s.adjustMove(n, h.move, historyBonus(depth))
		}
		return h.value
	}

	// Step 3 is mate in one. That and steps 4 to 6 may spare the moves altogether.
	if n.InCheck {
		n.evaluation, n.improving = unknown, false
	} else if s.winsAtOnce(n, &h) {
		return mateIn(n.ply + 1)
	} else if value, pruned := s.pruneNode(n, &h, depth, w); pruned {
		return value
	}

	// Steps 7 to 11 search the moves.
	value, best := s.searchMoves(n, &h, depth, w)
	if s.budget.Spent {
		return 0
	}

	// Step 12. Store the result.
	switch {
	case value >= w.beta:
		s.store(n, &h, best, value, depth, lower)
	case best != 0:
		s.store(n, &h, best, value, depth, exact)
	default:
		s.store(n, &h, 0, value, depth, upper)
		// The move before has worked.
		if parent := s.at(n.ply - 1); parent.move != 0 && parent.move.Quiet() {
			s.adjustMove(parent, parent.move, historyBonus(depth)*5/4)
		}
	}
	return value
}

// searchMoves returns the best value, and its move if that is above alpha.
func (s *Searcher) searchMoves(n *node, h *hint, depth int, w window) (value Score, best Move) {
	// The singular extension comes first, since it searches this same node.
	extension := 0
	if n.excluded == 0 {
		var multiCut bool
		if extension, multiCut = s.singularExtension(n, h, depth, w); multiCut {
			return w.beta, 0
		}
	}
	value, n.tried = -infinite, n.tried[:0]
	n.picker.start(h.move, false)
	for count := 1; value < w.beta; count++ {
		m := s.pick(n)
		if m == 0 {
			break
		} else if m == n.excluded {
			count--
			continue
		}
		s.table.prefetch(s.position.HashAfter(m))
		c := candidate{move: m, count: count, checks: s.position.Checks(m), depth: depth - 1}
		if value >= -MaxEvaluation && s.pruneMove(n, &c, depth, w.alpha) {
			continue
		} else if m == h.move {
			c.depth += extension
		}
		found := s.searchMove(n, &c, depth, w)
		if s.budget.Spent {
			return 0, 0
		}
		if value = max(value, found); found > w.alpha {
			w.alpha, best = found, m
		}
		n.remember(m)
	}
	// Step 11. Mate, or else the history.
	if value == -infinite {
		if n.excluded != 0 {
			return w.alpha, 0
		}
		return -mateIn(n.ply), 0
	} else if best != 0 {
		s.learn(n, best, depth)
	}
	return value, best
}

// candidate is a move with how to search it.
type candidate struct {
	move   Move
	checks bool
	// count is its place in the order, from 1.
	count            int
	depth, reduction int
}

// searchMove is step 10. It gives each move after the first a null window, and a late one also less depth.
// Only a move that then beats alpha is searched in full.
func (s *Searcher) searchMove(n *node, c *candidate, depth int, w window) (value Score) {
	s.reduce(n, c, depth, w)
	child := s.play(n, c.move, c.checks)
	null := window{alpha: -w.alpha - 1, beta: -w.alpha, expectsCutoff: true}
	if c.reduction > 0 {
		value = -s.search(child, c.depth-c.reduction, null)
	}
	if c.reduction > 0 && value > w.alpha || c.reduction <= 0 && (c.count > 1 || !w.principal) {
		null.expectsCutoff = !w.expectsCutoff
		value = -s.search(child, c.depth, null)
	}
	if w.principal && (c.count == 1 || value > w.alpha) {
		value = -s.search(child, c.depth, window{alpha: -w.beta, beta: -w.alpha, principal: true})
	}
	s.position.Undo()
	return value
}
