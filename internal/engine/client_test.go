package engine

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/testutil/mockengine"
	"github.com/evallab/evallab/selfplay"
)

func TestMain(m *testing.M) {
	mockengine.Main()
	os.Exit(m.Run())
}

const patient = time.Minute

// against returns a match in which a random player meets an engine.
func against(g game.Game, s Settings) arena.Match {
	dialect := g.(game.GTPGame).GTPDialect()
	return arena.Match{Game: g, RandomPlies: 3, NewPlayer: selfplay.Random, NewOpponent: func() game.Player { return &Client{Settings: s, Dialect: dialect} }}
}

func mockSettings(t *testing.T, g game.Game, habit string) Settings {
	t.Helper()
	folder := t.TempDir()
	t.Cleanup(func() {
		if _, running := mockengine.Survivors(folder); running != nil {
			t.Errorf("the processes %v outlive their game", running)
		}
	})
	return Settings{Command: mockengine.Command(g.Name(), habit, folder), StartTimeout: patient, Timeout: patient}
}

func TestEachFaultIsALossThatSaysWhatItWas(t *testing.T) {
	for habit, want := range map[string]game.Forfeit{
		"crash":             {Cause: game.Crash, Detail: `exit status 3, after writing "=out [of] memory"`},
		"crash_with_helper": {Cause: game.Crash, Detail: "exit status 3"},
		"dead_on_arrival":   {Cause: game.Crash, Detail: `at "boardsize 8": exit status 1, after writing "no book found"`},
		"hang":              {Cause: game.Hang, Detail: "within 2s"},
		"half_answer":       {Cause: game.Hang, Detail: "genmove"},
		"flood":             {Cause: game.Hang, Detail: "genmove"},
		"slow_start":        {Cause: game.SlowStart, Detail: "not ready within 100ms"},
		"resign":            {Cause: game.Resignation},
		"pass":              {Cause: game.IllegalMove, Detail: "has a move, and cannot pass"},
		"a1":                {Cause: game.IllegalMove, Detail: "a1 flips no disc"},
		"nonsense":          {Cause: game.IllegalMove, Detail: `"nonsense" is not a move`},
		"refuse":            {Cause: game.Refusal, Detail: `with "illegal move"`},
	} {
		t.Run(habit, func(t *testing.T) {
			t.Parallel()
			s := mockSettings(t, othello.Game{}, habit)
			s.Timeout = cmp.Or(map[game.Cause]time.Duration{game.Hang: 2 * time.Second}[want.Cause], patient)
			if want.Cause == game.SlowStart {
				s.StartTimeout = 100 * time.Millisecond
			}
			pair, err := against(othello.Game{}, s).Play(t.Context(), 0)
			if err != nil {
				t.Fatal(err)
			}
			for side, record := range pair.Games {
				_, over := record.End().Outcome()
				if got := record.Forfeit; over || got == nil || got.Cause != want.Cause || got.Loser != game.Side(1-side) || !strings.Contains(got.Detail, want.Detail) {
					t.Errorf("with the engine as side %d: %v", 1-side, got)
				}
			}
			if got := arena.Score([]arena.Pair{pair}); got.Tally != (game.Tally{Wins: 2}) || got.Forfeits != 2 {
				t.Errorf("the standing is %+v", got)
			}
		})
	}
}

// playOut fails on a forfeit, and returns how many passes were made.
func playOut(t *testing.T, m arena.Match, openings int) (passes int) {
	t.Helper()
	for number := range openings {
		pair, err := m.Play(t.Context(), number)
		if err != nil {
			t.Fatal(err)
		}
		for _, record := range pair.Games {
			if _, over := record.End().Outcome(); !over {
				t.Fatal(record.Forfeit)
			}
			passes += len(record.Moves) - len(slices.DeleteFunc(record.Moves, func(m game.Move) bool { return m == game.Pass }))
		}
	}
	return passes
}

func TestOddButLawfulEnginesFinishTheirGames(t *testing.T) {
	for _, g := range []game.Game{othello.Game{}, blokus.Game{}} {
		for habit, openings := range map[string]int{"plain": 4, "wants_passes": 4, "chatty": 1, "stubborn": 1} {
			t.Run(g.Name()+" "+habit, func(t *testing.T) {
				t.Parallel()
				s := mockSettings(t, g, habit)
				s.Passes = habit == "wants_passes"
				if passes := playOut(t, against(g, s), openings); passes == 0 && openings > 1 {
					t.Error("no game had a pass")
				}
			})
		}
	}
}

func TestRhinoPlaysWholeGames(t *testing.T) {
	path, err := exec.LookPath("/usr/games/gtp-rhino")
	if err != nil {
		t.Skip("Debian's grhino is not installed")
	}
	s := Settings{Command: []string{path, "-b", "0", "-m", "1", "-e", "4", "-w", "4"}, Setup: []string{"time_settings 0 1 1"}, StartTimeout: patient, Timeout: patient}
	if passes := playOut(t, against(othello.Game{}, s), 5); passes == 0 {
		t.Error("no game had a pass")
	}
}

func TestMistakesOfOursAreErrorsAndNoForfeits(t *testing.T) {
	refused := mockSettings(t, othello.Game{}, "plain")
	refused.Setup = []string{"level 3"}
	for want, s := range map[string]Settings{
		`cannot be set up: it answers "level 3" with "unknown command"`: refused,
		"cannot be started": {Command: []string{t.TempDir()}},
	} {
		if _, err := against(othello.Game{}, s).Play(t.Context(), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if _, err := against(othello.Game{}, mockSettings(t, othello.Game{}, "hang")).Play(ctx, 0); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an interrupted game gives %v", err)
	}
}
