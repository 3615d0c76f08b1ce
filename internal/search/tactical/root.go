package tactical

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/greedy"
)

// rootMove is a move of the root, with what the last search of it found.
type rootMove struct {
	move Move
	// value is known only to MultiPV. nodes counts those of all depths.
	value Score
	nodes int
}

// progress is how far iterative deepening has got.
type progress struct {
	value Score
	// depth was searched in full, and valueDepth is the one that the value is from.
	depth, valueDepth int
}

// Choose implements [game.Player].
func (s *Searcher) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	if s.legal = p.AppendMoves(s.legal[:0]); len(s.legal) == 1 {
		return s.legal[0], nil
	}
	result, err := s.Search(ctx, p)
	return result.Move, err
}

// Search deepens until it reaches a limit, or has looked well past a mate.
func (s *Searcher) Search(ctx context.Context, p game.Position) (search.Result, error) {
	if _, over := p.Outcome(); over {
		return search.Result{}, greedy.ErrGameOver
	}
	timer := s.newTimer()
	s.begin(ctx, p, timer.limits)
	s.listRoot()
	done := progress{value: s.at(0).evaluation}
	if done.value == unknown {
		done.value = 0
	}
	result := func() search.Result {
		return search.Result{Move: s.position.Export(s.root[0].move), Value: s.output(p, done.value), Depth: done.depth, ValueDepth: done.valueDepth, Nodes: s.budget.Nodes}
	}
	for s.rootDepth = 1; s.rootDepth <= min(maxDepth, cmp.Or(s.limits.Depth, maxDepth)) && s.aspire(s.root, &done); s.rootDepth++ {
		if done.depth = s.rootDepth; s.report != nil {
			s.report(result())
		}
		if decided(done.value) && done.depth >= 2*int(mate-max(done.value, -done.value)) ||
			s.SoftNodes > 0 && s.budget.Nodes >= s.SoftNodes || timer.enough(s.root[0], done, s.budget.Nodes) {
			break
		}
	}
	return result(), ctx.Err()
}

func (s *Searcher) begin(ctx context.Context, p game.Position, limits search.Limits) {
	const nodesAMicrosecond = 2
	nodes := cmp.Or(limits.Nodes, 1<<30)
	if limits.Time > 0 {
		nodes = int(min(int64(nodes), nodesAMicrosecond*int64(limits.Time/time.Microsecond)))
	}
	if limits.Depth > 0 {
		nodes = min(nodes, 1<<min(30, 8+limits.Depth))
	}
	s.table.prepare(nodes)
	s.budget = search.NewBudget(ctx.Done(), limits)
	for i := range s.nodes {
		s.nodes[i].butterfly = &s.history.butterfly[(i+int(p.Mover()))%2]
	}
	root := s.at(0)
	root.Node, root.evaluation, root.improving = s.position.Reset(p), unknown, false
	if !root.InCheck {
		root.evaluation, root.improving = s.position.Evaluate(), true
	}
}

// listRoot lists the moves in the order of any other node.
func (s *Searcher) listRoot() {
	root, h := s.at(0), hint{}
	s.probe(root, &h)
	first := s.position.Find(h.code)
	if !root.InCheck && s.uses(mateInOne) {
		first = cmp.Or(s.position.WinningMove(), first)
	}
	root.picker.start(first, false)
	s.root = s.root[:0]
	for m := s.pick(root); m != 0; m = s.pick(root) {
		s.root = append(s.root, rootMove{move: m})
	}
}

// aspire searches in a window around the last value, and widens the side that fails. It reports whether it finished.
func (s *Searcher) aspire(moves []rootMove, done *progress) bool {
	w, margin := window{alpha: -infinite, beta: infinite, principal: true}, Score(aspirationMargin)
	if s.rootDepth >= aspirationDepth && !decided(done.value) && s.uses(aspiration) {
		w.alpha, w.beta = done.value-margin, done.value+margin
	}
	for depth := s.rootDepth; ; {
		value := s.searchRoot(moves, depth, w, done)
		switch margin += margin/2 + max(value, -value)/64; {
		case s.budget.Spent:
			return false
		case value <= w.alpha:
			w.alpha, w.beta, depth = max(-infinite, value-margin), (w.alpha+w.beta+1)/2, s.rootDepth
		case value >= w.beta:
			w.beta, depth = min(infinite, value+margin), max(1, s.rootDepth-failHighReduction, depth-1)
		default:
			return true
		}
	}
}

// searchRoot brings each move that beats alpha to the front. Such a move is worth keeping even from an unfinished depth.
func (s *Searcher) searchRoot(moves []rootMove, depth int, w window, done *progress) Score {
	root, value := s.at(0), -infinite
	root.tried = root.tried[:0]
	var best Move
	for i := 0; i < len(moves) && value < w.beta; i++ {
		m, before := moves[i], s.budget.Nodes
		c := candidate{move: m.move, count: i + 1, checks: s.position.Checks(m.move), depth: depth - 1}
		found := s.searchMove(root, &c, depth, w)
		if s.budget.Spent {
			return 0
		}
		moves[i].nodes += s.budget.Nodes - before
		if value = max(value, found); found > w.alpha {
			m = moves[i]
			copy(moves[1:], moves[:i])
			moves[0], best, w.alpha, done.value, done.valueDepth = m, m.move, found, found, s.rootDepth
		}
		root.remember(m.move)
	}
	if best != 0 {
		s.learn(root, best, depth)
	}
	return value
}

// MultiPV returns the n best of some legal moves, best first. It searches all to one depth, and heeds no other limit.
func (s *Searcher) MultiPV(ctx context.Context, p game.Position, moves []game.Move, depth, n int) (best []search.Variation, err error) {
	s.begin(ctx, p, search.Limits{Depth: depth})
	s.root = s.root[:0]
	for _, m := range moves {
		s.root = append(s.root, rootMove{move: s.position.Import(m)})
	}
	ranked := s.root[:min(n, len(moves))]
	for s.rootDepth = 1; s.rootDepth <= min(depth, maxDepth); s.rootDepth++ {
		for i := range ranked {
			done := progress{value: ranked[i].value}
			if !s.aspire(s.root[i:], &done) {
				return nil, ctx.Err()
			}
			ranked[i].value = done.value
		}
		slices.SortStableFunc(ranked, func(a, b rootMove) int { return cmp.Compare(b.value, a.value) })
	}
	for _, m := range ranked {
		best = append(best, search.Variation{Moves: s.Line(p, s.position.Export(m.move), depth), Value: s.output(p, m.value)})
	}
	return best, ctx.Err()
}

// Line returns the principal variation after a legal move, as far as the transposition table has it.
func (s *Searcher) Line(p game.Position, first game.Move, maxPlies int) (line []game.Move) {
	s.position.Reset(p)
	defer s.position.Reset(p) // since a report may ask between two depths
	for m := s.position.Import(first); m != 0 && len(line) < min(maxPlies, maxPly); {
		line = append(line, s.position.Export(m))
		n := s.position.Play(m, s.position.Checks(m))
		e, found := s.table.find(n.Hash)
		if !found || n.Verdict != Open {
			break
		}
		m = s.position.Find(e.code)
	}
	return line
}
