package gametest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
)

// checkSolver goes back from the end of each game, and asks that every solution
// follows from the values of its children.
func checkSolver(g game.Game, records []game.Record) error {
	provider, ok := g.(game.SolverProvider)
	if !ok {
		return nil
	}
	if _, ok := g.Start().(game.Endgame); !ok {
		return errors.New("the game has a solver, but its positions are no Endgame")
	}
	const lastPlies = 8
	solver := provider.NewSolver()
	for _, record := range records {
		for range min(lastPlies, len(record.Moves)) {
			record.Moves = record.Moves[:len(record.Moves)-1]
			if err := checkSolution(solver, record.End()); err != nil {
				return fmt.Errorf("solving %s: %w", g.FormatLine(record), err)
			}
		}
	}
	return nil
}

func checkSolution(solver game.Solver, p game.Position) error {
	var want, wantWin game.Solution
	for i, m := range p.AppendMoves(nil) {
		p.Play(m)
		value, err := solver.Value(context.Background(), p)
		if outcome, over := p.Outcome(); err != nil || over && value != outcome.StoneDiff {
			return errors.Join(errors.New("a move leads to a position with no value, or a wrong one"), err)
		}
		if p.Undo(); i == 0 || -value > want.StoneDiff {
			want = game.Solution{Move: m, StoneDiff: -value}
		}
		if result := cmp.Compare(0, value); i == 0 || result > wantWin.StoneDiff {
			wantWin = game.Solution{Move: m, StoneDiff: result}
		}
	}
	if got, err := solver.Solve(context.Background(), p); err != nil || got != want {
		return errors.Join(fmt.Errorf("the solution is %+v, and by its children %+v", got, want), err)
	}
	if winSolver, ok := solver.(game.WinSolver); ok {
		if got, err := winSolver.SolveWin(context.Background(), p); err != nil || got != wantWin {
			return errors.Join(fmt.Errorf("the solution for the win is %+v, and by its children %+v", got, wantWin), err)
		}
	}
	return nil
}
