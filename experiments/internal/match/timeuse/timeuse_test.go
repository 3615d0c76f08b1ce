package timeuse

import (
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search/clock"
)

func game(leastLeft time.Duration, milliseconds ...time.Duration) arena.TimeUse {
	for i := range milliseconds {
		milliseconds[i] *= time.Millisecond
	}
	return arena.TimeUse{Moves: milliseconds, LeastLeft: leastLeft}
}

func TestAMoveTimeThatIsNotKeptDrawsACaveatAndATable(t *testing.T) {
	own := play.Spec{Limits: play.Limits{Time: 2 * time.Second}}
	engine, limited, solving := own, own, own
	solving.SolveEmpties = 20
	engine.Engine, limited.Engine, limited.Depth = new(play.Engine), new(play.Engine), 3
	for _, c := range []struct {
		spec play.Spec
		game arena.TimeUse
		want string
	}{
		{engine, game(0, 2001, 2003, 2002, 0, 1), ""},
		{engine, game(0, 880, 880, 881), "took at most 880ms for half of its moves"},
		{engine, game(0, 2400, 2800), "took 2.6s a move on average"},
		{solving, game(0, 2000, 2000, 8000), "took 4s a move on average"},
		{own, game(0, 2000, 2000, 8000), ""},
		{own, game(0, 3000), "took 3s a move on average"},
		{own, game(0, 880), ""},
		{limited, game(0, 880), ""},
		{engine, game(0), ""},
	} {
		p := Player{Spec: c.spec, Games: []arena.TimeUse{c.game}}
		if _, got, _ := strings.Cut(p.Caveat(), ", but "); got != c.want || (Table([]Player{p}).Rows == nil) != (c.want == "") {
			t.Errorf("%v: got %q, want %q", c.game.Moves, p.Caveat(), c.want)
		}
	}
}

func TestTheTable(t *testing.T) {
	p := Player{Match: "m", Name: "p", LostOnTime: 1, Spec: play.Spec{Clock: clock.Clock{Main: time.Second}}}
	p.Games = []arena.TimeUse{game(time.Second/2, 100, 400), game(0), game(time.Second/4, 700)}
	const want = "m p 1s 3 3 1 0.400000 0.400000 0.400000 0.700000 0.250000"
	if got := strings.Join(Table([]Player{p}).Records()[1], " "); got != want {
		t.Errorf("got %s", got)
	}
}

func TestTotalsWeighEachPairingByItsMoves(t *testing.T) {
	totals := Totals{}
	totals.Add([2]string{"a", "b"}, [2]play.Thinking{{Moves: 1, Time: time.Second}, {Moves: 2, Time: time.Second}})
	totals.Add([2]string{"c", "a"}, [2]play.Thinking{{}, {Moves: 3, Time: 9 * time.Second}})
	totals.Add([2]string{"d", "a"}, [2]play.Thinking{})
	if got := totals.SecondsAMove(); !maps.Equal(got, map[string]float64{"a": 2.5, "b": 0.5, "c": 0}) {
		t.Errorf("got %v", got)
	}
}
