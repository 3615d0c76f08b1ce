package report

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func TestAReplaySaysHowItsGameEnded(t *testing.T) {
	g := tictactoe.Game{}
	for want, record := range map[string]game.Record{
		"unfinished":                {},
		"a loses on time: 2 s over": {Forfeit: &game.Forfeit{Loser: game.First, Cause: game.Time, Detail: "2 s over"}},
		"b loses by illegal move":   {Forfeit: &game.Forfeit{Loser: game.Second, Cause: game.IllegalMove}},
		"b wins by adjudication":    {Stated: new(0.0), Cause: game.ScoreAdjudication},
		"a draw at the move limit":  {Stated: new(0.5), Cause: game.MoveLimit},
		"a wins":                    {Stated: new(1.0)},
	} {
		record.Start, record.Players = g.Start(), [2]string{"a", "b"}
		if got := NewReplay(g, "", "", record, nil).Ending; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
