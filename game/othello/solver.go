package othello

import (
	"context"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame"
	"github.com/evallab/evallab/internal/search/greedy"
)

// NewSolver returns an exact endgame solver, which is also a [game.WinSolver].
func (Game) NewSolver() game.Solver { return solver{new(endgame.Solver)} }

type solver struct{ exact *endgame.Solver }

func (s solver) Value(ctx context.Context, p game.Position) (int, error) {
	return s.exact.Value(ctx, boardOf(p))
}

func (s solver) Solve(ctx context.Context, p game.Position) (game.Solution, error) {
	value, err := s.Value(ctx, p)
	if err != nil {
		return game.Solution{}, err
	}
	move, err := s.firstMoveWorth(ctx, p, value)
	return game.Solution{Move: move, StoneDiff: value}, err
}

func (s solver) SolveWin(ctx context.Context, p game.Position) (game.Solution, error) {
	result, err := s.exact.Result(ctx, boardOf(p))
	if err != nil {
		return game.Solution{}, err
	}
	least := result
	if result < 0 {
		least = -board.Squares // every move keeps a loss
	}
	move, err := s.firstMoveWorth(ctx, p, least)
	return game.Solution{Move: move, StoneDiff: result}, err
}

func (s solver) firstMoveWorth(ctx context.Context, p game.Position, least int) (game.Move, error) {
	if _, over := p.Outcome(); over {
		return 0, greedy.ErrGameOver
	}
	if p.Legal(game.Pass) {
		return game.Pass, nil
	}
	square, err := s.exact.FirstMoveWorth(ctx, boardOf(p), least)
	return game.Move(square), err
}
