package connectfour_test

import (
	"testing"

	"github.com/evallab/evallab/examples/connectfour"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
)

func TestTheGameConformsAndHasTheKnownCounts(t *testing.T) {
	g := connectfour.Game{}
	if err := gametest.Check(g); err != nil {
		t.Error(err)
	}
	// Of the 7^7 sequences, seven put a seventh disc in a column.
	if got := game.Perft(g.Start(), 7); got != 823_536 {
		t.Errorf("perft 7 is %d", got)
	}
	for line, over := range map[string]bool{"abababa": true, "aabbccd": true, "abbccdcddgd": true, "gffeededdad": true, "aagaagagafb": false} {
		record, err := g.ParseLine(line)
		if err != nil {
			t.Fatal(line, err)
		}
		if _, ended := record.End().Outcome(); ended != over {
			t.Errorf("%s: over is %v", line, ended)
		}
	}
}
