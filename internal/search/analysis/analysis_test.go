package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

func randomModel(t *testing.T, g game.Game, target eval.Target, spec eval.FeatureSpec) *eval.Model {
	t.Helper()
	set, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	m, random := &eval.Model{Features: set, Target: target, Sigmoids: []eval.Sigmoid{{Slope: 0.1}}}, stream.New(1, "weights", 0)
	for range set.Size() {
		m.Weights = append(m.Weights, float64(random.IntN(128))/128) // which PVS need not round
	}
	return m
}

func othelloSettings(t *testing.T, target eval.Target, limits search.Limits) Settings {
	t.Helper()
	spec := eval.FeatureSpec{Name: "classic", Planes: []string{"mobility", "corners", "openness"}}
	return Settings{Game: othello.Game{}, Model: randomModel(t, othello.Game{}, target, spec), Limits: limits}
}

func blokusSettings(t *testing.T, limits search.Limits) Settings {
	t.Helper()
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	return Settings{Game: blokus.Game{}, Model: m, Limits: limits}
}

func randomGame(g game.Game, plies int) game.Record {
	return selfplay.Opening(g, plies, stream.New(2, "position", plies))
}

func minimax(evaluator eval.Evaluator, p game.Position, depth int) float64 {
	if outcome, over := p.Outcome(); over {
		return eval.OutcomeValue(outcome)
	} else if depth == 0 {
		return evaluator.Evaluate(p)
	}
	return slices.Max(moveValues(evaluator, p, depth))
}

func moveValues(evaluator eval.Evaluator, p game.Position, depth int) (values []float64) {
	for _, m := range p.AppendMoves(nil) {
		p.Play(m)
		values = append(values, -minimax(evaluator, p, depth-1))
		p.Undo()
	}
	return values
}

func TestRanksLinesAndLossesAreThoseOfMinimax(t *testing.T) {
	t.Run("alpha-beta", func(t *testing.T) { expectMinimax(t, nil) })
	t.Run("PVS", func(t *testing.T) { expectMinimax(t, &eval.PVS{Confidence: 1}) })
}

func expectMinimax(t *testing.T, pvs *eval.PVS) {
	t.Helper()
	for plies := 3; plies < 50; plies += 3 {
		depth := 1 + plies%4
		s := othelloSettings(t, eval.StoneDiff, search.Limits{Depth: depth})
		s.Model.PVS = pvs
		a, p := New(s), randomGame(othello.Game{}, plies).End()
		evaluator := a.Model.Evaluator()
		values := moveValues(evaluator, p, depth)
		for i, move := range p.AppendMoves(nil) {
			m, err := a.Review(t.Context(), p, move)
			best := slices.Max(values)
			if err != nil || m.Played.Lead != values[i] || m.Loss() != best-values[i] || (m.Best.Moves[0] == move) != (values[i] == best) ||
				math.Abs(m.WinRateLoss()-(1/(1+math.Exp(-best/10))-1/(1+math.Exp(-values[i]/10)))) > 1e-12 {
				t.Fatalf("after %d plies, move %d of %v: %+v (%v)", plies, i, values, m, err)
			}
		}
		slices.Sort(values)
		slices.Reverse(values)
		ranking, err := a.Rank(t.Context(), p, 3)
		if err != nil || !slices.EqualFunc(ranking.Lines, values[:min(3, len(values))], func(l Line, value float64) bool {
			leaf := evaluator.Evaluate(game.Record{Start: p, Moves: l.Moves}.End())
			return l.Lead == value && leaf == value*float64(1-depth%2*2)
		}) {
			t.Errorf("after %d plies: got %v (%v), want %v", plies, ranking.Lines, err, values)
		}
	}
}

// A limit on nodes stops a search at any point, and the move played must be valued at the best one's depth.
func TestAnUnfinishedSearchComparesLikeWithLike(t *testing.T) {
	p := randomGame(othello.Game{}, 20).End()
	moves := p.AppendMoves(nil)
	for nodes := 1; nodes < 1500; nodes += 1 + nodes/8 {
		a, i := New(othelloSettings(t, eval.StoneDiff, search.Limits{Nodes: nodes})), nodes%len(moves)
		m, err := a.Review(t.Context(), p, moves[i])
		if err != nil {
			t.Fatal(err)
		}
		values := moveValues(a.Model.Evaluator(), p, m.Best.Effort.Depth)
		if m.Played.Lead != values[i] || m.Best.Lead != values[slices.Index(moves, m.Best.Moves[0])] {
			t.Errorf("with %d nodes: %+v, and the values are %v", nodes, m, values)
		}
	}
}

func TestPVSSaysWhenItHasSolvedAPosition(t *testing.T) {
	m, err := registry.StrongestModel(othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	a, solver := New(Settings{Game: othello.Game{}, Model: m, Limits: search.Limits{Nodes: 50_000}}), search.NewSolver(othello.Game{})
	record := randomGame(othello.Game{}, 59)
	for i, p := range record.Positions()[:len(record.Moves)] {
		if empties := search.Empties(p); empties > 13 && empties != 30 {
			continue
		}
		got, err := a.Review(t.Context(), p, record.Moves[i])
		if err != nil || got.Best.Effort.Exact != (search.Empties(p) < 30) {
			t.Fatalf("ply %d gives %+v, %v", i, got, err)
		}
		if got.Best.Effort.Exact {
			best, _ := solver.Value(t.Context(), p)
			p.Play(record.Moves[i])
			if after, _ := solver.Value(t.Context(), p); got.Best.Lead != float64(best) || got.Loss() != float64(best+after) {
				t.Errorf("ply %d gives %+v, want %d and %d", i, got, best, -after)
			}
		}
	}
}

func TestTheSolversLossesAreThoseOfMinimax(t *testing.T) {
	s := othelloSettings(t, eval.WinRate, search.Limits{Depth: 1})
	s.SolveEmpties = 7
	a, record := New(s), randomGame(othello.Game{}, 59)
	for i, p := range record.Positions() {
		m, err := a.Review(t.Context(), p, record.Moves[i])
		exact := search.Empties(p) <= s.SolveEmpties
		if err != nil || m.Played.Effort.Exact != exact || math.IsNaN(m.Loss()) == exact {
			t.Fatalf("move %d: %+v (%v)", i, m, err)
		} else if !exact {
			continue
		}
		values := moveValues(nil, p, 99)
		best, _ := search.Result{Value: slices.Max(values)}.Outcome()
		played, _ := search.Result{Value: values[slices.Index(p.AppendMoves(nil), record.Moves[i])]}.Outcome()
		if m.Best.Lead != float64(best.StoneDiff) || m.Played.Lead != float64(played.StoneDiff) {
			t.Errorf("move %d: %+v, want %v and %v", i, m, best, played)
		}
	}
}

func TestPUCTGivesABadMoveAsManyVisitsAsTheBest(t *testing.T) {
	a := New(blokusSettings(t, search.Limits{Nodes: 200}))
	record, _ := blokus.Game{}.ParseLine("e10")
	m, err := a.Review(t.Context(), record.Start, record.Moves[0])
	if err != nil || m.WinRateLoss() < 0.2 || m.Loss() < 2 || len(m.Played.Moves) < 2 {
		t.Errorf("opening with the single tile gives %+v (%v)", m, err)
	}
	ranking, err := a.Rank(t.Context(), record.Start, 400)
	if err != nil || len(ranking.Lines) != 400 || ranking.Lines[0].Effort.Simulations != m.Played.Effort.Simulations {
		t.Errorf("%d moves are ranked (%v), and the move played has %v", len(ranking.Lines), err, m.Played.Effort)
	}
}

func TestANetworkGivesStonesUnderAlphaBetaToo(t *testing.T) {
	record, _ := blokus.Game{}.ParseLine("e10 j5,i6,j6,k6,j7")
	for depth := 1; depth <= 2; depth++ {
		if line, err := New(blokusSettings(t, search.Limits{Depth: depth})).Best(t.Context(), record.End()); err != nil || !(line.Lead < -2) {
			t.Errorf("four tiles behind, at depth %d: %+v (%v)", depth, line, err)
		}
	}
}

func TestAMissedMateInShogi(t *testing.T) {
	g := shogi.Game{}
	m := randomModel(t, g, eval.Score, eval.FeatureSpec{Name: "material", Planes: []string{"pawn", "gold"}})
	m.Weights, m.Sigmoids[0].Slope = []float64{128, 500}, 0.001
	record, err := g.ParseLine("sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G 1 moves G*4a")
	if err != nil {
		t.Fatal(err)
	}
	a := New(Settings{Game: g, Model: m, Limits: search.Limits{Depth: 2}})
	// The king takes the gold, which leaves Black a pawn against a gold.
	got, err := a.Review(t.Context(), record.Start, record.Moves[0])
	if err != nil || got.Best.WinRate != 1 || FormatMoves(record.Start, got.Best.Moves) != "G*5b" || math.Abs(got.Loss()-(MatePoints+500-128)) > 1e-6 {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestGamesComeInOrderAndAreTheSameOnAnyWorkers(t *testing.T) {
	s := othelloSettings(t, eval.StoneDiff, search.Limits{Nodes: 100})
	var games []Game
	for i := range 14 {
		games = append(games, Game{Number: i, Record: randomGame(s.Game, 40+i)})
	}
	var results [2]string
	for i, workers := range []int{1, 3} {
		next := 0
		err := ReviewGames(t.Context(), s, games, workers, progress.Silent{}, func(done []Game) error {
			for _, g := range done {
				if g.Number != next || len(g.Moves) != len(g.Record.Moves) {
					t.Errorf("game %d comes as %d, with %d moves", g.Number, next, len(g.Moves))
				}
				results[i] += fmt.Sprint(g.Moves)
				next++
			}
			return nil
		})
		if err != nil || next != len(games) {
			t.Fatalf("%d games are done: %v", next, err)
		}
	}
	if results[0] != results[1] {
		t.Error("the workers change the analysis")
	}
}

func TestAnInterruptedSearchIsAnError(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, s := range []Settings{othelloSettings(t, eval.WinRate, search.Limits{Depth: 30}), blokusSettings(t, search.Limits{Nodes: 1 << 30})} {
		if _, err := New(s).Rank(ctx, s.Game.Start(), 2); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", s.Game.Name(), err)
		}
	}
}
