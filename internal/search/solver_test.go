package search

import (
	"cmp"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

// perfectPlay tries every line.
func perfectPlay(p game.Position) game.Solution {
	outcome, _ := p.Outcome()
	best := game.Solution{StoneDiff: outcome.StoneDiff}
	for i, m := range p.AppendMoves(nil) {
		p.Play(m)
		if value := -perfectPlay(p).StoneDiff; i == 0 || value > best.StoneDiff {
			best = game.Solution{Move: m, StoneDiff: value}
		}
		p.Undo()
	}
	return best
}

// endgame returns the first position of a random game with at most some empties.
func endgame(g game.Game, number, empties int) game.Record {
	record := selfplay.Opening(g, 1000, stream.New(1, "endgame", number))
	plies := 0
	for positions := record.Positions(); plies < len(positions)-1 && Empties(positions[plies]) > empties; {
		plies++
	}
	record.Moves = record.Moves[:plies]
	return record
}

func TestThePlainSolverPlaysPerfectly(t *testing.T) {
	for g, empties := range map[game.Game]int{tictactoe.Game{}: 7, blokus.Game{}: 16, othello.Game{}: 7} {
		plain := new(solver)
		for number := range 30 {
			record := endgame(g, number, empties)
			if got, err := plain.Solve(t.Context(), record.End()); err != nil || got != perfectPlay(record.End()) {
				t.Errorf("%s: got %+v (%v), want %+v", g.FormatLine(record), got, err, perfectPlay(record.End()))
			}
		}
	}
}

func TestSolvingForTheWinKeepsTheResult(t *testing.T) {
	for g, empties := range map[game.Game]int{tictactoe.Game{}: 7, blokus.Game{}: 14, othello.Game{}: 6} {
		solvers := []game.Solver{new(solver), NewSolver(g), struct{ game.Solver }{NewSolver(g)}}
		for number := range 30 {
			p, want := endgame(g, number, empties).End(), game.Solution{StoneDiff: -2}
			for _, m := range p.AppendMoves(nil) {
				p.Play(m)
				if result := cmp.Compare(0, perfectPlay(p).StoneDiff); result > want.StoneDiff {
					want = game.Solution{Move: m, StoneDiff: result}
				}
				p.Undo()
			}
			for i, s := range solvers {
				if got, err := SolveWin(t.Context(), s, p); err != nil || got != want {
					t.Errorf("%s, game %d, solver %d: got %+v (%v), want %+v", g.Name(), number, i, got, err, want)
				}
			}
		}
	}
}

func TestThePlainSolverAgreesWithOthellosOwn(t *testing.T) {
	plain, own := new(solver), NewSolver(othello.Game{})
	for number := range 10 {
		p := endgame(othello.Game{}, number, 13).End()
		want, _ := plain.Solve(t.Context(), p)
		if got, err := own.Solve(t.Context(), p); err != nil || got != want {
			t.Errorf("game %d: got %+v (%v), want %+v", number, got, err, want)
		}
	}
}

func TestAPlayerWithASolverGetsAtLeastTheValue(t *testing.T) {
	for _, g := range []game.Game{blokus.Game{}, othello.Game{}} {
		for number := range 10 {
			opening, exact := endgame(g, number, 10), NewSolver(g)
			value, _ := exact.Value(t.Context(), opening.End())
			players, side := [2]game.Player{selfplay.Random(), selfplay.Random()}, opening.End().Mover()
			players[side] = WithSolver(players[side], exact, 1000)
			record, err := selfplay.Play(t.Context(), opening, players[0], players[1], stream.New(1, "game", number))
			if outcome, _ := game.OutcomeFor(record.End(), side); err != nil || outcome.StoneDiff < value {
				t.Errorf("%s is worth %d, and ends at %d (%v)", g.FormatLine(opening), value, outcome.StoneDiff, err)
			}
		}
	}
}
