package search_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

const ms = time.Millisecond

// slowEvaluator makes the time pass in a synctest bubble, where computing takes none.
type slowEvaluator struct{ eval.Evaluator }

func (slowEvaluator) Evaluate(game.Position) float64 {
	time.Sleep(ms / 2)
	return 0
}

type oneStage struct{ eval.FeatureSet }

func (oneStage) Stage(game.Position) int { return 0 }

// stuckSolver never has an answer.
type stuckSolver struct{ game.Solver }

func (stuckSolver) Solve(ctx context.Context, _ game.Position) (game.Solution, error) {
	<-ctx.Done()
	return game.Solution{}, ctx.Err()
}

// slowPosition plays each rollout slowly.
type slowPosition struct{ game.Position }

func (slowPosition) Rollouts(_ uint64, _, n int) game.Tally {
	time.Sleep(time.Duration(n) * 10 * time.Microsecond)
	return game.Tally{Draws: n}
}

func (p slowPosition) Clone() game.Position { return slowPosition{p.Position.Clone()} }

// Play takes time too, or a search that sees the end of every line would never stop.
func (p slowPosition) Play(m game.Move) {
	time.Sleep(20 * time.Microsecond)
	p.Position.Play(m)
}

func (p slowPosition) Empties() int   { return search.Empties(p.Position) }
func (p slowPosition) StoneLead() int { return p.Position.(game.Endgame).StoneLead() }

func TestNoSearchLosesOnTimeEvenWithoutAMargin(t *testing.T) {
	model := &eval.Model{Features: oneStage{}, Sigmoids: []eval.Sigmoid{{Slope: 1}}}
	for name, newManager := range map[string]func() *search.Manager{
		"alpha-beta": func() *search.Manager {
			s := search.New(slowEvaluator{}, search.Limits{})
			return &search.Manager{Search: s, SetLimits: s.SetLimits}
		},
		"PUCT": func() *search.Manager {
			return puct.NewPlayer(search.NewGuide(model, slowEvaluator{}, false), puct.Settings{Exploration: 1}).Managed()
		},
		"PUCT with a time factor": func() *search.Manager {
			s := puct.Settings{Exploration: 1, Techniques: puct.Techniques{TimeFactor: 4}}
			return puct.NewPlayer(search.NewGuide(model, slowEvaluator{}, false), s).Managed()
		},
		"UCT": func() *search.Manager {
			tree := &mc.UCT{Rollouts: 1_000_000}
			return &search.Manager{Search: tree, SetLimits: func(l search.Limits) { tree.Time = l.Time }}
		},
	} {
		for _, c := range []clock.Clock{{Main: 1000 * ms, Increment: 10 * ms}, {Main: 1000 * ms}, {Byoyomi: 30 * ms}} {
			synctest.Test(t, func(t *testing.T) {
				m := arena.Match{
					Game: othello.Game{}, Book: []game.Record{{Start: slowPosition{othello.Game{}.Start()}}},
					NewOpponent: selfplay.Random, Controls: [2]arena.TimeControl{{Clock: c}},
					NewPlayer: func() game.Player {
						player := newManager()
						player.Solver, player.SolveEmpties = stuckSolver{}, 20
						return player
					},
				}
				record, used, err := m.PlayAs(t.Context(), 0, game.First)
				var total time.Duration
				for _, took := range used[game.First].Moves {
					total += took
				}
				if err != nil || record.Forfeit != nil || total < 400*ms {
					t.Errorf("%s with %v: %v and %v after %v", name, c, record.Forfeit, err, total)
				}
			})
		}
	}
}

func TestATimeFactorMultipliesTheShareOfTheClock(t *testing.T) {
	allotted := func(factor float64) (limit time.Duration) {
		m := search.Manager{Search: selfplay.Random(), TimeFactor: factor, Clock: &clock.Clock{Main: time.Hour}, SetLimits: func(l search.Limits) { limit = l.Time }}
		if _, err := m.Choose(t.Context(), othello.Game{}.Start(), rand.New(rand.NewPCG(1, 1))); err != nil {
			t.Fatal(err)
		}
		return limit
	}
	if plain, triple, huge := allotted(0), allotted(3), allotted(1000); math.Abs(float64(triple)/float64(plain)-3) > 0.2 || huge > time.Hour/2 {
		t.Errorf("a move gets %v, %v and %v", plain, triple, huge)
	}
}

func TestSlowNodesDoNotDelayTheDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		started := time.Now()
		_, err := search.New(slowEvaluator{}, search.Limits{Time: 5 * ms}).Search(t.Context(), othello.Game{}.Start())
		if took := time.Since(started); err != nil || took < 5*ms || took > 7*ms {
			t.Errorf("it took %v (%v)", took, err)
		}
	})
}

// twoStepSolver finds one move for the win at once, and another for the stones after a delay.
type twoStepSolver struct {
	game.Solver
	result int
	delay  time.Duration
}

const winMove, stonesMove, searchMove game.Move = 1, 2, 3

func (s twoStepSolver) SolveWin(context.Context, game.Position) (game.Solution, error) {
	return game.Solution{Move: winMove, StoneDiff: s.result}, nil
}

func (s twoStepSolver) Solve(ctx context.Context, _ game.Position) (game.Solution, error) {
	select {
	case <-time.After(s.delay):
	case <-ctx.Done():
	}
	return game.Solution{Move: stonesMove, StoneDiff: 8 * s.result}, ctx.Err()
}

type fixedSearch struct{}

func (fixedSearch) Choose(context.Context, game.Position, *rand.Rand) (game.Move, error) {
	return searchMove, nil
}

func TestUnderAClockAProvenWinOrDrawIsPlayed(t *testing.T) {
	second := &clock.Clock{Byoyomi: time.Second}
	for _, c := range []struct {
		clock  *clock.Clock
		solver twoStepSolver
		want   game.Move
	}{
		{second, twoStepSolver{result: 1, delay: ms}, stonesMove},
		{second, twoStepSolver{result: -1, delay: ms}, stonesMove},
		{second, twoStepSolver{result: 1, delay: time.Hour}, winMove},
		{second, twoStepSolver{result: 0, delay: time.Hour}, winMove},
		{second, twoStepSolver{result: -1, delay: time.Hour}, searchMove},
		{nil, twoStepSolver{result: 1, delay: time.Hour}, stonesMove},
	} {
		synctest.Test(t, func(t *testing.T) {
			m := &search.Manager{Search: fixedSearch{}, SetLimits: func(search.Limits) {}, Solver: c.solver, SolveEmpties: 64, Clock: c.clock}
			if got, err := m.Choose(t.Context(), othello.Game{}.Start(), nil); err != nil || got != c.want {
				t.Errorf("%+v: got %v (%v)", c, got, err)
			}
		})
	}
}

func TestASolvedGameScoresAsWonOrLost(t *testing.T) {
	// White must pass, and c1 wipes it out.
	for mover, want := range map[string]float64{"X": math.Inf(1), "O": math.Inf(-1)} {
		record, err := othello.Game{}.ParseLine("XO-------------------------------------------------------------- " + mover)
		if err != nil {
			t.Fatal(err)
		}
		m := &search.Manager{Solver: search.NewSolver(othello.Game{}), SolveEmpties: 64}
		_, err = m.Choose(t.Context(), record.Start, nil)
		if score, known := m.Score(record.Start); err != nil || !known || score != want {
			t.Errorf("%s scores %v (%v)", mover, score, err)
		}
	}
	if got := search.CentipawnsOfWinRate(0.731059); math.Abs(got-600) > 0.01 {
		t.Errorf("a logit is %v centipawns", got)
	}
}
