package play

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/evallab/evallab/game/othello"
)

func TestEveryStoredFormOfAGameOpensAndKeepsItsBytes(t *testing.T) {
	for stored, want := range map[string]string{
		`"f5d6"`: "2 plies",
		`{"line":"f5","forfeit":{"loser":1,"cause":"crash","detail":"x"}}`:                                                  "1 plies, the second player loses by crash: x",
		`{"line":"f5","forfeit":null,"adjudged":{"result":0.5,"cause":"move_limit"}}`:                                       "1 plies, 0.5 by move_limit",
		`{"line":"f5","forfeit":null,"times":[{"moves_ns":[7000],"least_left_ns":-9},{"moves_ns":null,"least_left_ns":0}]}`: "1 plies, [{[7µs] -9ns} {[] 0s}]",
	} {
		var g Game
		if err := json.Unmarshal([]byte(stored), &g); err != nil {
			t.Fatal(err)
		}
		record, err := g.Record(othello.Game{})
		got := fmt.Sprint(len(record.Moves), " plies")
		switch {
		case record.Forfeit != nil:
			got += fmt.Sprint(", ", record.Forfeit)
		case record.Stated != nil:
			got += fmt.Sprint(", ", *record.Stated, " by ", record.Cause)
		case g.Times != nil:
			got += fmt.Sprint(", ", *g.Times)
		}
		if again, _ := json.Marshal(g); err != nil || got != want || string(again) != stored {
			t.Errorf("%s opens as %q (%v), and is stored as %s", stored, got, err, again)
		}
	}
}
