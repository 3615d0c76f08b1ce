// Package search chooses moves by iterative-deepening alpha-beta, and solves
// endgames exactly. A [game.Tactical] is searched selectively, with quiescence.
package search

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/greedy"
)

// MaxDepth is the deepest that a search goes.
const MaxDepth = 128

// Limits ends a search at the first one that it reaches. Zero means no limit.
type Limits struct {
	Depth int
	// Nodes counts every move that the search plays, also to order moves.
	Nodes int
	// Time makes the search unrepeatable.
	Time time.Duration
}

// Result is what a search found.
type Result struct {
	Move game.Move
	// Value is on the scale of the evaluator and of [eval.OutcomeValue].
	Value float64
	// Depth is the last depth that was searched in full.
	Depth int
	Nodes int
}

// Outcome returns how the game ends, if Value is that of a game won or lost.
func (r Result) Outcome() (game.Outcome, bool) {
	switch {
	case !Decided(r.Value):
		return game.Outcome{}, false
	case r.Value > 0:
		return game.Outcome{Result: 1, StoneDiff: int(r.Value - winValue)}, true
	default:
		return game.Outcome{StoneDiff: int(r.Value + winValue)}, true
	}
}

// Searcher is a [game.Player]. It remembers what it learned from one search to
// the next, so a game that must be repeatable needs a new one.
type Searcher struct {
	// Chance applies to Choose alone.
	Chance Chance
	// Report, unless nil, hears of each depth that is finished.
	Report func(Result)
	// Policy, unless nil, orders the moves of a game that is not tactical, and Width, unless
	// 0, is how many of its first are then tried below the root.
	Policy Policy
	Width  int

	evaluator eval.Evaluator
	limits    Limits
	table     table
	history   history
	frames    [MaxDepth + 1]frame

	position game.Position
	// tactical is the position again, or nil if it is not one of those.
	tactical game.Tactical
	// salt goes into the table's keys, and changes whenever the values do.
	salt   uint64
	noise  float64
	budget budget
	// horizons counts the lines that were cut off before the end of the game.
	horizons int
	// rootDepth bounds how far checks extend a line.
	rootDepth int
	logits    []float32
}

// New returns a searcher.
func New(evaluator eval.Evaluator, limits Limits) *Searcher {
	return &Searcher{evaluator: evaluator, limits: limits, table: newTable()}
}

// SetLimits replaces the limits of later searches.
func (s *Searcher) SetLimits(limits Limits) { s.limits = limits }

// Choose implements [game.Player].
func (s *Searcher) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	root := &s.frames[0]
	if root.moves = p.AppendMoves(root.moves[:0]); len(root.moves) == 1 {
		return root.moves[0], nil
	}
	result, err := s.deepen(ctx, p, s.prepareRoot(p, s.Chance, random), MaxDepth)
	return result.Move, err
}

// Search deepens until it reaches a limit or sees the end of every line.
func (s *Searcher) Search(ctx context.Context, p game.Position) (Result, error) {
	return s.SearchTo(ctx, p, MaxDepth)
}

// SearchTo is Search with one more limit on the depth.
func (s *Searcher) SearchTo(ctx context.Context, p game.Position, mostDepth int) (Result, error) {
	return s.deepen(ctx, p, s.prepareRoot(p, Chance{}, nil), mostDepth)
}

func (s *Searcher) deepen(ctx context.Context, p game.Position, root []scoredMove, mostDepth int) (Result, error) {
	s.position, s.budget = p, newBudget(ctx.Done(), s.limits)
	s.tactical, _ = p.(game.Tactical)
	s.history.fade()
	if s.limits.Depth > 0 {
		mostDepth = min(mostDepth, s.limits.Depth)
	}
	if len(root) == 0 {
		return Result{}, greedy.ErrGameOver
	}
	result := Result{Move: root[0].move}
	for depth := 1; depth <= min(mostDepth, MaxDepth); depth++ {
		s.horizons, s.rootDepth = 0, depth
		if !s.searchRoot(root, depth, &result) {
			break
		}
		if result.Depth = depth; s.Report != nil {
			result.Nodes = s.budget.nodes
			s.Report(result)
		}
		if s.exhausted(result) {
			break
		}
		sortBestFirst(root)
	}
	result.Nodes = s.budget.nodes
	return result, ctx.Err()
}

// exhausted reports whether a deeper search has nothing to add. A selective one may
// have passed over a defence, so it goes on until it has looked well past a mate.
func (s *Searcher) exhausted(result Result) bool {
	if s.tactical == nil {
		return s.horizons == 0
	}
	plies, decided := result.PliesToEnd()
	return decided && result.Depth >= 2*plies
}

// searchRoot reports whether it finished. The best move of the last depth goes
// first, so a move that beats it is worth keeping even from an unfinished depth.
func (s *Searcher) searchRoot(root []scoredMove, depth int, result *Result) bool {
	best := math.Inf(-1)
	for i := range root {
		var value float64
		if s.tactical != nil {
			value = s.trySelectively(root[i].move, plan{first: i == 0, depth: depth - 1}, 0, best, math.Inf(1))
		} else {
			value = s.try(root[i].move, i == 0, depth, 0, best, math.Inf(1))
		}
		if s.budget.spent {
			return false
		}
		root[i].score = value
		if value > best {
			best, result.Move, result.Value = value, root[i].move, value
		}
	}
	return true
}

// try returns a move's value for its mover. It first asks only whether a later
// move beats alpha, which is cheaper (principal variation search).
func (s *Searcher) try(m game.Move, first bool, depth, height int, alpha, beta float64) (value float64) {
	if !s.budget.take() {
		return 0
	}
	s.position.Play(m)
	switch {
	case depth == 1:
		var over bool
		if value, over = s.leaf(); !over {
			s.horizons++
		}
	case first:
		value = s.alphaBeta(depth-1, height+1, -beta, -alpha)
	default:
		value = s.alphaBeta(depth-1, height+1, -math.Nextafter(alpha, beta), -alpha)
		if -value > alpha && -value < beta {
			value = s.alphaBeta(depth-1, height+1, -beta, -alpha)
		}
	}
	s.position.Undo()
	return -value
}

func (s *Searcher) leaf() (value float64, over bool) {
	if outcome, over := s.position.Outcome(); over {
		return eval.OutcomeValue(outcome), true
	}
	return s.evaluate(), false
}

func (s *Searcher) evaluate() float64 {
	value := s.evaluator.Evaluate(s.position)
	if s.noise > 0 {
		value *= s.noiseFactor()
	}
	return value
}

// alphaBeta returns the value of the position, or a bound on it that lies outside
// (alpha, beta). Once the budget is spent its result means nothing.
func (s *Searcher) alphaBeta(depth, height int, alpha, beta float64) float64 {
	// 1. A finished game has its true value.
	if outcome, over := s.position.Outcome(); over {
		return eval.OutcomeValue(outcome)
	}

	// 2. An earlier search may have settled the position.
	hash := s.position.Hash() ^ s.salt
	known := s.table.find(hash)
	if known.settles(depth, alpha, beta) {
		if known.depth != solved {
			s.horizons++
		}
		return known.value
	}

	// 3. Search the moves, likeliest first, until one refutes the line.
	found := entry{hash: hash, value: math.Inf(-1), depth: uint8(depth), bound: upperBound}
	horizons, first := s.horizons, true
	picker := s.newPicker(depth, height, known)
	for m, ok := picker.next(); ok; m, ok = picker.next() {
		value := s.try(m, first, depth, height, alpha, beta)
		if s.budget.spent {
			return 0
		}
		first = false
		if value > found.value {
			found.value, found.move = value, m
		}
		if value >= beta {
			found.bound = lowerBound
			s.frames[height].addKiller(m)
			s.history.reward(s.position.Mover(), m, depth)
			break
		}
		if value > alpha {
			alpha, found.bound = value, exact
		}
	}

	// 4. Remember the result, for every depth if no line was cut off.
	if s.horizons == horizons {
		found.depth = solved
	}
	s.table.store(found)
	return found.value
}
