package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/greedy"
)

// CheckSolvable says why a game's endgames cannot be solved, if so.
func CheckSolvable(g game.Game) error {
	if _, ok := g.Start().(game.Endgame); !ok {
		return fmt.Errorf("the endgames of %s cannot be solved", g.Name())
	}
	return nil
}

// Empties returns how much is left to play in a game that passes [CheckSolvable].
func Empties(p game.Position) int { return p.(game.Endgame).Empties() }

// NewSolver returns a solver for a game that passes [CheckSolvable]: the game's own if it
// has one, or else a generic one.
func NewSolver(g game.Game) game.Solver {
	if provider, ok := g.(game.SolverProvider); ok {
		return provider.NewSolver()
	}
	return new(solver)
}

// SolveWin solves for the win alone, or else for the stones if the solver is no [game.WinSolver].
// Either way, the answer is that of a WinSolver.
func SolveWin(ctx context.Context, s game.Solver, p game.Position) (game.Solution, error) {
	if quick, ok := s.(game.WinSolver); ok {
		return quick.SolveWin(ctx, p)
	}
	solution, err := s.Solve(ctx, p)
	if err != nil {
		return game.Solution{}, err
	}
	solution.StoneDiff = cmp.Compare(solution.StoneDiff, 0)
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		value, err := s.Value(ctx, p)
		p.Undo()
		if err != nil || cmp.Compare(0, value) == solution.StoneDiff {
			solution.Move = m
			return solution, err
		}
	}
	return solution, nil
}

// WithSolver returns a player that plays perfectly once at most the given empties
// are left, and until then as another player does.
func WithSolver(earlier game.Player, solver game.Solver, empties int) game.Player {
	return solvingPlayer{earlier, solver, empties}
}

type solvingPlayer struct {
	earlier game.Player
	solver  game.Solver
	empties int
}

func (s solvingPlayer) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	if Empties(p) > s.empties {
		return s.earlier.Choose(ctx, p, random)
	}
	solution, err := s.solver.Solve(ctx, p)
	return solution.Move, err
}

// solver is Plaat's MTD(f): null-window searches close in on the value, and a
// transposition table keeps the bounds that they prove.
type solver struct {
	table    []bounds
	frames   []*frame
	replies  []game.Move
	position game.Position
	budget   Budget
}

type bounds struct {
	hash         uint64
	lower, upper int16
	move         game.Move
}

const solverTableSize = 1 << 19

func (s *solver) begin(ctx context.Context, p game.Position) {
	if s.table == nil {
		s.table = make([]bounds, solverTableSize)
	}
	s.position, s.budget = p, NewBudget(ctx.Done(), Limits{})
}

func (s *solver) Value(ctx context.Context, p game.Position) (int, error) {
	s.begin(ctx, p)
	lower, upper := math.MinInt16, math.MaxInt16
	for guess := p.(game.Endgame).StoneLead(); lower < upper && !s.budget.Spent; {
		alpha := max(lower, guess-1)
		if guess = s.search(alpha, 0); guess > alpha {
			lower = guess
		} else {
			upper = guess
		}
	}
	return lower, ctx.Err()
}

func (s *solver) Solve(ctx context.Context, p game.Position) (game.Solution, error) {
	value, err := s.Value(ctx, p)
	if err != nil {
		return game.Solution{}, err
	}
	move, err := s.firstMoveWorth(ctx, value)
	return game.Solution{Move: move, StoneDiff: value}, err
}

func (s *solver) SolveWin(ctx context.Context, p game.Position) (game.Solution, error) {
	s.begin(ctx, p)
	result := cmp.Compare(s.search(0, 0), 0)
	if result == 0 && s.search(-1, 0) < 0 {
		result = -1
	}
	least := result
	if result < 0 {
		least = -math.MaxInt16 // every move keeps a loss
	}
	move, err := s.firstMoveWorth(ctx, least)
	return game.Solution{Move: move, StoneDiff: result}, err
}

// firstMoveWorth returns the first move that gets the mover at least a value.
func (s *solver) firstMoveWorth(ctx context.Context, least int) (game.Move, error) {
	for _, m := range s.position.AppendMoves(nil) {
		s.position.Play(m)
		reaches := s.search(-least, 0) <= -least
		s.position.Undo()
		if reaches || s.budget.Spent {
			return m, ctx.Err()
		}
	}
	return 0, greedy.ErrGameOver
}

// search returns a lower bound on the value if that is above alpha, and otherwise
// an upper bound. Once the budget is spent its result means nothing.
func (s *solver) search(alpha, ply int) int {
	hash := s.position.Hash()
	slot := &s.table[hash%solverTableSize]
	tt := *slot
	switch {
	case tt.hash != hash || hash == 0:
		tt = bounds{hash, math.MinInt16, math.MaxInt16, game.Pass}
	case int(tt.lower) > alpha:
		return int(tt.lower)
	case int(tt.upper) <= alpha:
		return int(tt.upper)
	}

	moves := s.order(ply, tt.move)
	if len(moves) == 0 {
		outcome, _ := s.position.Outcome()
		return outcome.StoneDiff
	}
	best := math.MinInt16
	for ; len(moves) > 0 && best <= alpha && s.budget.take(); moves = moves[1:] {
		bringBestToFront(moves)
		s.position.Play(moves[0].move)
		best = max(best, -s.search(-alpha-1, ply+1))
		s.position.Undo()
		if best > alpha {
			tt.lower, tt.move = int16(best), moves[0].move
		}
	}
	if best <= alpha {
		tt.upper = int16(best)
	}
	if !s.budget.Spent {
		*slot = tt
	}
	return best
}

// order puts the table's move first, and then those that gain stones and leave few replies.
func (s *solver) order(ply int, ttMove game.Move) []scoredMove {
	const repliesPerStone = 4
	if ply == len(s.frames) {
		s.frames = append(s.frames, new(frame))
	}
	p, moves := s.position, s.frames[ply].list(s.position, nil)
	for i := range moves {
		if moves[i].move == ttMove || len(moves) == 1 {
			moves[i].score = math.Inf(1)
			continue
		}
		p.Play(moves[i].move)
		s.replies = p.AppendMoves(s.replies[:0])
		moves[i].score = -float64(repliesPerStone*p.(game.Endgame).StoneLead() + len(s.replies))
		p.Undo()
	}
	return moves
}
