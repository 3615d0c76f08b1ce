package othello

import (
	"context"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/endgame"
	"github.com/evallab/evallab/internal/search/greedy"
)

// NewSolver returns an exact endgame solver.
func (Game) NewSolver() game.Solver { return solver{new(endgame.Solver)} }

type solver struct{ exact *endgame.Solver }

func (s solver) Value(ctx context.Context, p game.Position) (int, error) {
	return s.exact.Value(ctx, boardOf(p))
}

func (s solver) Solve(ctx context.Context, p game.Position) (game.Solution, error) {
	if _, over := p.Outcome(); over {
		return game.Solution{}, greedy.ErrGameOver
	}
	value, err := s.Value(ctx, p)
	if err != nil || p.Legal(game.Pass) {
		return game.Solution{Move: game.Pass, StoneDiff: value}, err
	}
	square, err := s.exact.FirstMoveWorth(ctx, boardOf(p), value)
	return game.Solution{Move: game.Move(square), StoneDiff: value}, err
}
