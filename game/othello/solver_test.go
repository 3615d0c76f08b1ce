package othello_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/input"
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

// forTheWin returns the result of a board and the first move that keeps it.
func (n naive) forTheWin() (best game.Solution) {
	for i, m := range n.moves() {
		if result := cmp.Compare(0, n.after(m).minimax().StoneDiff); i == 0 || result > best.StoneDiff {
			best = game.Solution{Move: m, StoneDiff: result}
		}
	}
	return best
}

func underEachKernel(check func(k kernel.Kernel)) {
	for _, k := range kernel.Supported() {
		func() {
			defer kernel.Use(k)()
			check(k)
		}()
	}
}

func TestSolverAgreesWithMinimax(t *testing.T) {
	for number := range 150 {
		record := randomGame(number)
		record.Moves = record.Moves[:len(record.Moves)-1-number%8]
		n := naiveAfter(record.Moves)
		want, wantWin := n.minimax(), n.forTheWin()
		underEachKernel(func(k kernel.Kernel) {
			solver := reversi.NewSolver()
			if got, err := solver.(game.WinSolver).SolveWin(t.Context(), record.End()); err != nil || got != wantWin {
				t.Fatalf("%s under %s: got %+v (%v) for the win, want %+v", n, k, got, err, wantWin)
			}
			if got, err := solver.Solve(t.Context(), record.End()); err != nil || got != want {
				t.Fatalf("%s under %s: got %+v (%v), want %+v", n, k, got, err, want)
			}
		})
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
		if _, err := solver.(game.WinSolver).SolveWin(ctx, tooLong); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v for the win", err)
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
	problems := strings.Split(string(testutil.ReadData(t, "othello/ffo/fforum-1-19.obf")), "\n")[:19]
	underEachKernel(func(kernel.Kernel) {
		solver := reversi.NewSolver()
		for _, problem := range problems {
			solveFFO(t, solver, problem)
		}
	})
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

// wthorEndings returns the first games of 2022 at some number of empties.
func wthorEndings(b *testing.B, games, empties int) (endings []game.Position) {
	path := testutil.DataPath(b, "othello/wthor/WTH_2022.pgn.gz")
	file, errRead := input.ReadFile(path, input.Games)
	file, errUnpack := file.Unpacked()
	if err := errors.Join(errRead, errUnpack); err != nil {
		b.Fatal(err)
	}
	for record, err := range reversi.ReadRecords(path, file.Data) {
		if err != nil {
			b.Fatal(err)
		}
		positions := record.Positions()
		if i := slices.IndexFunc(positions, func(p game.Position) bool { return p.(game.Endgame).Empties() == empties }); i >= 0 {
			endings = append(endings, positions[i])
		}
		if len(endings) == games {
			break
		}
	}
	return endings
}

// BenchmarkSolveWTHOR finds values and moves on one core. An operation is all the positions of a size.
func BenchmarkSolveWTHOR(b *testing.B) {
	for _, size := range []struct{ games, empties int }{{10, 22}, {500, 14}, {1000, 12}} {
		endings := wthorEndings(b, size.games, size.empties)
		underEachKernel(func(k kernel.Kernel) {
			b.Run(fmt.Sprintf("%d/%s", size.empties, k), func(b *testing.B) {
				for b.Loop() {
					solver := reversi.NewSolver()
					for _, p := range endings {
						if _, err := solver.Solve(b.Context(), p); err != nil {
							b.Fatal(err)
						}
					}
				}
				b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N*len(endings)), "ms/position")
			})
		})
	}
}
