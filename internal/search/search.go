// Package search chooses moves by iterative-deepening alpha-beta, with principal variation
// search (PVS), a transposition table, and the killer and history heuristics. A
// [game.Tactical] also gets quiescence, null move pruning and late move reductions. Endgames
// are solved by MTD(f), and a [Guide] gives tree searches a model's values and policy.
//
// Subpackage puct is the AlphaZero-style tree search, greedy the one-ply search, and analysis
// gives people the lines of whichever search a model's engine uses.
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
	// ValueDepth is the depth that Value is from: one more, if an unfinished search got past Move.
	ValueDepth int
	Nodes      int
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
	// Report, unless nil, is called after each finished depth.
	Report func(Result)
	// Policy, unless nil, orders the moves of a game that is not tactical. Width, unless
	// 0, then limits the nodes below the root to that many of its best moves.
	Policy Policy
	Width  int

	evaluator eval.Evaluator
	limits    Limits
	table     table
	history   history
	frames    [MaxDepth + 1]frame

	position game.Position
	// tactical is the same position, or nil if its game is not tactical.
	tactical game.Tactical
	// salt goes into the table's keys. It changes with the evaluation, so stale entries miss.
	salt   uint64
	noise  float64
	budget Budget
	// horizonHits counts the lines that stopped before the end of the game.
	horizonHits int
	// rootDepth limits check extensions.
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
	result, err := s.iterate(ctx, p, s.prepareRoot(p, s.Chance, random), MaxDepth)
	return result.Move, err
}

// Search deepens until it reaches a limit or sees the end of every line.
func (s *Searcher) Search(ctx context.Context, p game.Position) (Result, error) {
	return s.SearchTo(ctx, p, MaxDepth)
}

// SearchTo is Search with one more limit on the depth.
func (s *Searcher) SearchTo(ctx context.Context, p game.Position, maxDepth int) (Result, error) {
	return s.iterate(ctx, p, s.prepareRoot(p, Chance{}, nil), maxDepth)
}

func (s *Searcher) begin(ctx context.Context, p game.Position, limits Limits) {
	s.position = p
	s.budget = NewBudget(ctx.Done(), limits)
	s.tactical, _ = p.(game.Tactical)
	s.history.age()
}

// iterate is iterative deepening. Each depth sorts the root moves for the next.
func (s *Searcher) iterate(ctx context.Context, p game.Position, root []scoredMove, maxDepth int) (Result, error) {
	s.begin(ctx, p, s.limits)
	if s.limits.Depth > 0 {
		maxDepth = min(maxDepth, s.limits.Depth)
	}
	if len(root) == 0 {
		return Result{}, greedy.ErrGameOver
	}
	result := Result{Move: root[0].move}
	for depth := 1; depth <= min(maxDepth, MaxDepth); depth++ {
		s.horizonHits, s.rootDepth = 0, depth
		if !s.searchRoot(root, depth, &result) {
			break
		}
		result.Depth = depth
		if s.Report != nil {
			result.Nodes = s.budget.Nodes
			s.Report(result)
		}
		if s.exhausted(result) {
			break
		}
		sortBestFirst(root)
	}
	result.Nodes = s.budget.Nodes
	return result, ctx.Err()
}

// exhausted reports whether a deeper search has nothing to add. A selective one may
// have passed over a defence, so it goes on until it has looked well past a mate.
func (s *Searcher) exhausted(result Result) bool {
	if s.tactical == nil {
		return s.horizonHits == 0
	}
	plies, decided := result.PliesToEnd()
	return decided && result.Depth >= 2*plies
}

// searchRoot reports whether it finished. The best move of the last depth goes
// first, so a move that beats it is worth keeping even from an unfinished depth.
func (s *Searcher) searchRoot(root []scoredMove, depth int, result *Result) bool {
	best := math.Inf(-1)
	for i := range root {
		value := s.searchRootMove(root[i].move, i == 0, depth, best)
		if s.budget.Spent {
			return false
		}
		root[i].score = value
		if value > best {
			best = value
			result.Move, result.Value, result.ValueDepth = root[i].move, value, depth
		}
	}
	return true
}

// searchRootMove returns a move's value if that is above alpha, and otherwise an upper bound.
func (s *Searcher) searchRootMove(m game.Move, first bool, depth int, alpha float64) float64 {
	if s.tactical != nil {
		return s.searchMoveSelectively(m, plan{first: first, depth: depth - 1}, 0, alpha, math.Inf(1))
	}
	return s.searchMove(m, first, depth, 0, alpha, math.Inf(1))
}

// searchMove returns a move's value for its mover, by PVS: each move after the first gets a
// null window, and is searched again with the full window only if it beats alpha.
func (s *Searcher) searchMove(m game.Move, first bool, depth, ply int, alpha, beta float64) (value float64) {
	if !s.budget.take() {
		return 0
	}
	s.position.Play(m)
	switch {
	case depth == 1:
		var over bool
		if value, over = s.leaf(); !over {
			s.horizonHits++
		}
	case first:
		value = s.alphaBeta(depth-1, ply+1, -beta, -alpha)
	default:
		value = s.alphaBeta(depth-1, ply+1, -math.Nextafter(alpha, beta), -alpha)
		if -value > alpha && -value < beta {
			value = s.alphaBeta(depth-1, ply+1, -beta, -alpha)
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

// alphaBeta is fail-soft negamax. It returns the value of the position, or a bound that
// lies outside (alpha, beta). Once the budget is spent its result means nothing.
func (s *Searcher) alphaBeta(depth, ply int, alpha, beta float64) float64 {
	// Step 1. Terminal node.
	if outcome, over := s.position.Outcome(); over {
		return eval.OutcomeValue(outcome)
	}

	// Step 2. Transposition table cutoff.
	hash := s.position.Hash() ^ s.salt
	tt := s.table.find(hash)
	if tt.cutsOff(depth, alpha, beta) {
		if tt.depth != solved {
			s.horizonHits++
		}
		return tt.value
	}

	// Step 3. PVS over the moves, until a beta cutoff updates the killers and the history.
	found := entry{hash: hash, value: math.Inf(-1), depth: uint8(depth), bound: upperBound}
	horizonHits, first := s.horizonHits, true
	picker := s.newMovePicker(depth, ply, tt)
	for m, ok := picker.next(); ok; m, ok = picker.next() {
		value := s.searchMove(m, first, depth, ply, alpha, beta)
		if s.budget.Spent {
			return 0
		}
		first = false
		if value > found.value {
			found.value, found.move = value, m
		}
		if value >= beta {
			found.bound = lowerBound
			s.frames[ply].addKiller(m)
			s.history.reward(s.position.Mover(), m, depth)
			break
		}
		if value > alpha {
			alpha, found.bound = value, exact
		}
	}

	// Step 4. Store the result. If every line reached the end of the game, it holds at any depth.
	if s.horizonHits == horizonHits {
		found.depth = solved
	}
	s.table.store(found)
	return found.value
}
