package othello_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/testutil"
)

// minimax returns the value of a board and its first best move.
func (n naive) minimax() game.Solution {
	best := game.Solution{StoneDiff: n.score()}
	for i, m := range n.moves() {
		if value := -n.after(m).minimax().StoneDiff; i == 0 || value > best.StoneDiff {
			best = game.Solution{Move: m, StoneDiff: value}
		}
	}
	return best
}

func TestSolverAgreesWithMinimax(t *testing.T) {
	solver := reversi.NewSolver()
	for number := range 150 {
		record := randomGame(number)
		record.Moves = record.Moves[:len(record.Moves)-1-number%8]
		n := naiveAfter(record.Moves)
		if got, err := solver.Solve(t.Context(), record.End()); err != nil || got != n.minimax() {
			t.Fatalf("%s: got %+v (%v), want %+v", n, got, err, n.minimax())
		}
	}
}

// Deep positions are beyond minimax, but a value must be the best of its children's.
func TestDeepValuesFollowFromTheirChildren(t *testing.T) {
	kept := reversi.NewSolver()
	for number := range 20 {
		p := randomGame(number).Positions()[45+number%6]
		var want game.Solution
		for i, m := range p.AppendMoves(nil) {
			p.Play(m)
			value, _ := reversi.NewSolver().Value(t.Context(), p)
			if p.Undo(); i == 0 || -value > want.StoneDiff {
				want = game.Solution{Move: m, StoneDiff: -value}
			}
		}
		if got, err := kept.Solve(t.Context(), p); err != nil || got != want {
			t.Errorf("game %d: got %+v (%v), want %+v", number, got, err, want)
		}
	}
}

func TestACancelledSolverStopsAndStaysSound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	solver, p := reversi.NewSolver(), randomGame(1).Positions()[46]
	for _, tooLong := range []game.Position{reversi.Start(), p} {
		if _, err := solver.Solve(ctx, tooLong); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
	}
	want, _ := reversi.NewSolver().Solve(t.Context(), p)
	if got, err := solver.Solve(t.Context(), p); err != nil || got != want {
		t.Errorf("got %+v (%v), want %+v", got, err, want)
	}
}

// solveFFO checks a problem, which lists its moves with their scores, best first.
func solveFFO(t testing.TB, solver game.Solver, problem string) {
	p, scores := mustParse(t, problem).End(), strings.Fields(strings.ToLower(problem))[2:]
	got, err := solver.Solve(t.Context(), p)
	score := fmt.Sprintf(":%+d;", got.StoneDiff)
	if err != nil || !strings.HasSuffix(scores[0], score) || !slices.Contains(scores, p.FormatMove(got.Move)+score) {
		t.Errorf("%s: got %s%s (%v)", problem, p.FormatMove(got.Move), score, err)
	}
}

func TestFFO1To19(t *testing.T) {
	solver := reversi.NewSolver()
	for _, problem := range strings.Split(string(testutil.ReadData(t, "othello/ffo/fforum-1-19.obf")), "\n")[:19] {
		solveFFO(t, solver, problem)
	}
}

// BenchmarkFFO40To44 solves the five on one core.
func BenchmarkFFO40To44(b *testing.B) {
	problems := strings.Split(string(testutil.ReadData(b, "othello/ffo/fforum-40-59.obf")), "\n")[:5]
	for b.Loop() {
		solver := reversi.NewSolver()
		for _, problem := range problems {
			solveFFO(b, solver, problem)
		}
	}
}
