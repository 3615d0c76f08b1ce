package engine

import (
	"math"
	"regexp"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/internal/testutil/mockengine"
	"github.com/evallab/evallab/selfplay"
)

const ms = time.Millisecond

// duel returns a match of a mock engine, as the player, against random moves.
func duel(g game.Game, s Settings, t timing) arena.Match {
	return arena.Match{Game: g, NewOpponent: selfplay.Random, Controls: [2]arena.TimeControl{{Clock: t.clock}}, NewPlayer: func() game.Player {
		if _, usi := g.(game.USIGame); usi {
			return &USIClient{Settings: s, Game: g, Clock: t.clock, Limits: search.Limits{Time: t.moveTime}}
		}
		return &Client{Settings: s, Dialect: DialectOf(g), Clock: t.clock, MoveTime: t.moveTime}
	}}
}

func transcripts(s Settings) []string { return mockengine.Transcripts(s.Command[len(s.Command)-1]) }

func TestAnEngineThatOverrunsItsClockLosesOnTime(t *testing.T) {
	for _, g := range []game.Game{othello.Game{}, shogi.Game{}} {
		record, _, err := duel(g, mockSettings(t, g, "hang"), timing{clock: clock.Clock{Main: 100 * ms, Increment: ms}}).PlayAs(t.Context(), 0, game.Second)
		if f := record.Forfeit; err != nil || f == nil || f.Cause != game.Time || f.Loser != game.Second {
			t.Errorf("%s: %v and %v", g.Name(), f, err)
		}
	}
}

func TestWhatAnEngineIsToldOfItsTime(t *testing.T) {
	fischer := timing{clock: clock.Clock{Main: 600 * time.Second, Increment: 100 * ms}}
	for _, c := range []struct {
		game   game.Game
		habit  string
		timing timing
		want   string
	}{
		{shogi.Game{}, "plain", fischer, `^usi\nisready\nusinewgame\nisready\nposition startpos\ngo btime 600000 wtime 600000 binc 100 winc 100\n`},
		{shogi.Game{}, "plain", timing{moveTime: 50 * ms}, `\ngo btime 0 wtime 0 byoyomi 50\n`},
		{shogi.Game{}, "yaneuraou", timing{moveTime: 50 * ms}, `NetworkDelay2 value 20\n.*MinimumThinkingTime value 1000\nisready\n(?s:.*)\ngo movetime 50\n`},
		{shogi.Game{}, "yaneuraou", timing{}, `^usi\nisready\nusinewgame\nposition`},
		{othello.Game{}, "timed", fischer, `clear_board\ntime_settings 600 1 10\ntime_left b 600 0\ngenmove b\nplay w ..\ntime_left b \d+ 0\ngenmove b\n`},
		{othello.Game{}, "timed", timing{moveTime: 250 * ms}, `\ntime_left b 1 4\ngenmove b\n`},
		{othello.Game{}, "plain", fischer, `clear_board\ngenmove b\nplay w ..\ngenmove b\n`},
	} {
		s := mockSettings(t, c.game, c.habit)
		m := duel(c.game, s, c.timing)
		m.Adjudication.MaxPlies = 4
		record, _, err := m.PlayAs(t.Context(), 0, game.First)
		if told := transcripts(s)[0]; err != nil || record.Forfeit != nil || !regexp.MustCompile(c.want).MatchString(told) {
			t.Errorf("%s with %v: %v and %v, after\n%s", c.habit, c.timing, record.Forfeit, err, told)
		}
	}
}

func TestEachUSIEngineGetsTheClockInWordsThatItHonours(t *testing.T) {
	fischer := &[2]clock.Clock{{Main: 7000 * ms, Increment: 10 * ms}, {Main: -5 * ms, Increment: 20 * ms}}
	for _, c := range []struct {
		name   string
		limits search.Limits
		clocks *[2]clock.Clock
		want   string
	}{
		{"Other", search.Limits{Depth: 3}, fischer, "go btime 7000 wtime 1 binc 10 winc 20 depth 3"},
		{"Other", search.Limits{}, &[2]clock.Clock{{Main: 50 * ms, Byoyomi: 90 * ms}, {}}, "go btime 50 wtime 0 byoyomi 90"},
		{"Other", search.Limits{}, &[2]clock.Clock{{Main: 50 * ms}, {Main: 60 * ms}}, "go btime 50 wtime 60 byoyomi 0"},
		{"gpsshogi (smp) vm r3033", search.Limits{}, fischer, "go btime 7000 wtime 0 byoyomi 10"},
		{"gpsshogi (smp) vm r3033", search.Limits{Time: 2000 * ms}, fischer, "go btime 0 wtime 0 byoyomi 2000"},
		{"Fairy-Stockfish 11.1 LB 64", search.Limits{}, fischer, "go btime 7000 wtime 7000 binc 10 winc 10"},
		{"Fairy-Stockfish 11.1 LB 64", search.Limits{Time: 300 * ms}, nil, "go movetime 300"},
		{"evallab v1", search.Limits{Time: 300 * ms}, nil, "go movetime 300"},
	} {
		var d usiDialect
		d.hear("id name " + c.name)
		if got := d.goCommand(c.limits, c.clocks, game.First); got != c.want {
			t.Errorf("%s gets %q, want %q", c.name, got, c.want)
		}
	}
}

func TestGTPSaysAnyTimeAMoveToATenthAndNeverMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		aMove := time.Duration(rapid.Int64Range(int64(ms), int64(time.Minute)).Draw(t, "a move"))
		seconds, moves := canadian(aMove)
		if said := time.Duration(seconds) * time.Second / time.Duration(moves); said > aMove || said < aMove*9/10 || moves > 1 && seconds > 20 {
			t.Errorf("%v is %d s for %d moves", aMove, seconds, moves)
		}
	})
	for c, want := range map[clock.Clock]string{
		{Byoyomi: 2000 * ms}:                 "time_settings 0 2 1, time_left b 2 1",
		{Main: 1900 * ms}:                    "time_settings 1 0 0, time_left b 1 0",
		{Main: 900 * ms}:                     "time_settings 1 0 0, time_left b 0 0",
		{Main: 900 * ms, Increment: 10 * ms}: "time_settings 0 1 100, time_left b 1 100",
	} {
		if got := TimeSettings(c) + ", " + timeLeft("b", c); got != want {
			t.Errorf("%v is %q", c, got)
		}
	}
}

func TestScoresAreReadFromInfo(t *testing.T) {
	won, lost, none := math.Inf(1), math.Inf(-1), math.NaN()
	for line, want := range map[string]float64{
		"info depth 9 multipv 1 score cp -38 upperbound pv 7g7f": -38, "info score cp +5": 5,
		"info score mate 3": won, "info score mate +": won, "info score mate -": lost, "info score mate -4": lost, "info score mate 0": lost,
		"info multipv 2 score cp 1": none, "info string score cp 9": none, "info score cp": none, "info score cp x": none, "my score cp 1": none, "": none,
	} {
		if got, found := readScore(line); found == math.IsNaN(want) || found && got != want {
			t.Errorf("%q gives %v, %v", line, got, found)
		}
	}
}
