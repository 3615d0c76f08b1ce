package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/evallab/evallab/game"
)

type solver struct{ game.Solver }

// forget has nothing to do, since a solver's answers depend on the position alone.
func (solver) forget() {}

func (s solver) best(ctx context.Context, p game.Position) (Line, error) {
	return s.playOut(ctx, p, nil)
}

func (s solver) examine(ctx context.Context, p game.Position, m game.Move) (Line, error) {
	return s.playOut(ctx, p, []game.Move{m})
}

// playOut makes some moves, and then the solver's until the game is over.
func (s solver) playOut(ctx context.Context, p game.Position, moves []game.Move) (Line, error) {
	for end := (game.Record{Start: p, Moves: moves}).End(); ; {
		if outcome, over := game.OutcomeFor(end, p.Mover()); over {
			lead := float64(outcome.StoneDiff)
			return Line{Moves: moves, WinRate: outcome.Result, Lead: lead, Score: lead, Effort: Effort{Exact: true}}, nil
		}
		solution, err := s.Solve(ctx, end)
		if err != nil {
			return Line{}, err
		}
		end.Play(solution.Move)
		moves = append(moves, solution.Move)
	}
}

func (s solver) rank(ctx context.Context, p game.Position, n int) (lines []Line, effort Effort, err error) {
	for _, m := range p.AppendMoves(nil) {
		line, err := s.examine(ctx, p, m)
		if err != nil {
			return nil, effort, err
		}
		lines = append(lines, line)
	}
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(b.Score, a.Score) })
	return lines[:min(n, len(lines))], Effort{Exact: true}, nil
}
