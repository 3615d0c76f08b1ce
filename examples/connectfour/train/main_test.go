package main

import (
	"go/build"
	"strings"
	"testing"

	"github.com/evallab/evallab/examples/connectfour"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/selfplay"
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

func TestTrainingMakesAStrongerPlayer(t *testing.T) {
	g := connectfour.Game{}
	untrained, trained, err := train(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	if tally, err := meet(t.Context(), g, selfplay.EpsilonGreedy(trained, 0), selfplay.EpsilonGreedy(untrained, 0)); err != nil || tally.WinRate() < 0.8 {
		t.Errorf("it scores %v (%v)", tally.WinRate(), err)
	}
}

// Within this module the compiler would allow them.
func TestTheExampleImportsNothingInternal(t *testing.T) {
	for _, folder := range []string{".", ".."} {
		found, err := build.ImportDir(folder, 0)
		if err != nil || len(found.Imports) == 0 || strings.Contains(strings.Join(found.Imports, " "), "/internal") {
			t.Errorf("%s imports %v (%v)", folder, found.Imports, err)
		}
	}
}
