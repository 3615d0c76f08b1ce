package engine

import (
	"regexp"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
)

func TestAnEngineIsKeptAliveUntilItFails(t *testing.T) {
	for _, c := range []struct {
		game      game.Game
		habit     string
		keepAlive bool
		processes int
		forfeit   game.Cause
	}{
		{othello.Game{}, "plain", false, 2, ""},
		{othello.Game{}, "plain", true, 1, ""},
		{othello.Game{}, "resign", true, 1, game.Resignation},
		{othello.Game{}, "nonsense", true, 2, game.IllegalMove},
		{shogi.Game{}, "plain", true, 1, ""},
		{shogi.Game{}, "one_game", true, 2, ""},
	} {
		s := mockSettings(t, c.game, c.habit)
		s.KeepAlive = c.keepAlive
		m := duel(c.game, s, timing{})
		m.Adjudication.MaxPlies = 10
		ctx, stop := WithPool(t.Context())
		pair, err := m.Play(ctx, 0)
		stop()
		if f := pair.Games[1].Forfeit; err != nil || len(transcripts(s)) != c.processes || (f == nil) != (c.forfeit == "") || f != nil && f.Cause != c.forfeit {
			t.Errorf("%s %s: %d processes, %v and %v", c.game.Name(), c.habit, len(transcripts(s)), f, err)
		}
	}
}

func TestAKeptUSIEngineHearsItsResultAndOnlyItsTunedOptionsAgain(t *testing.T) {
	s := mockSettings(t, shogi.Game{}, "resign")
	s.KeepAlive, s.Setup = true, []string{SetOption("USI_Hash", "1")}
	ctx, stop := WithPool(t.Context())
	for _, tuned := range [][]string{{SetOption("Skill Level", "2")}, {SetOption("Skill Level", "3")}, nil} {
		s.Tuned = tuned
		if _, _, err := duel(shogi.Game{}, s, timing{}).PlayAs(ctx, 0, game.First); err != nil {
			t.Fatal(err)
		}
	}
	stop()
	// The untuned engine must not inherit a value.
	all := transcripts(s)
	want := regexp.MustCompile(`USI_Hash value 1\n.*Level value 2\n(?s:.*)gameover lose\nsetoption name Skill Level value 3\nisready\nusinewgame\n`)
	if len(all) != 2 || !want.MatchString(strings.Join(all, "")) {
		t.Errorf("the engines heard %q", all)
	}
}
