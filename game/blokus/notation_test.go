package blokus_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
)

func TestLinesMayBeWrittenLoosely(t *testing.T) {
	const clean = "e9,e10,f10 j5,k5"
	for _, line := range []string{
		clean, "E9,E10,F10 J5,K5", "f10,e9,e10\tk5,j5", " e9, e10, f10  j5 ,k5 ", "startpos " + clean, "1. e9,e10,f10 2. j5,k5",
	} {
		if got := duo.FormatLine(mustParse(t, line)); got != clean {
			t.Errorf("%q reads as %q", line, got)
		}
	}
}

// gameWithPasses returns a finished game in which a side passes.
func gameWithPasses() game.Record {
	for seed := uint64(0); ; seed++ {
		if record := randomGame(seed); slices.Contains(record.Moves, game.Pass) {
			return record
		}
	}
}

func TestPassesMayBeImpliedOrAddedAtTheEnd(t *testing.T) {
	clean := duo.FormatLine(gameWithPasses())
	for _, line := range []string{strings.ReplaceAll(clean, "pass ", ""), clean + " pass PASS"} {
		if got := duo.FormatLine(mustParse(t, line)); got != clean {
			t.Errorf("%q reads as %q", line, got)
		}
	}
	if _, err := duo.ParseLine(clean + " a1"); err == nil || !strings.HasSuffix(err.Error(), "the game is over") {
		t.Errorf("a move after the end gives %v", err)
	}
}

func TestBadMovesSayWhy(t *testing.T) {
	for line, want := range map[string]string{
		" ":                      "the position is empty: write startpos for the empty board",
		"e9":                     `move 1: "e9": the first player must start on e10`,
		"e10 e9":                 `move 2: "e9": the second player must start on j5`,
		"e10 j5 e10,e11":         `move 3: "e10,e11": e10 is taken`,
		"e10 j5 f11":             `move 3: "f11": the first player has already placed this piece`,
		"e10 j5 f10,f11":         `move 3: "f10,f11": f10 shares an edge with a tile of the first player`,
		"e10 j5 a1,a2":           `move 3: "a1,a2": the piece touches no corner of the first player`,
		"e10 pass":               `move 2: "pass": the second player may not pass while a piece fits`,
		"e10,f11":                `move 1: "e10,f11": these cells are not the shape of a piece`,
		"e5,e6,e7,e8,e9,e10":     `move 1: "e5,e6,e7,e8,e9,e10": these cells are not the shape of a piece`,
		"e10,e10":                `move 1: "e10,e10": e10 is listed twice`,
		"e10,o10":                `move 1: "e10,o10": "o10" is not a cell from a1 to n14`,
		"e15":                    `move 1: "e15": "e15" is not a cell from a1 to n14`,
		"e+10":                   `move 1: "e+10": "e+10" is not a cell from a1 to n14`,
		"e10,":                   `move 1: "e10,": "" is not a cell from a1 to n14`,
		"e10 j5 startpos e10 j5": `move 3: "startpos": "startpos" is not a cell from a1 to n14`,
	} {
		if _, err := duo.ParseLine(line); err == nil || err.Error() != want {
			t.Errorf("%q:\n got %v\nwant %s", line, err, want)
		}
	}
}

func TestMirrorImagesShareASymmetricHash(t *testing.T) {
	hash := func(line string) uint64 {
		return mustParse(t, line).End().(game.Symmetric).SymmetricHash()
	}
	if one := hash("e10,f10 j5,k5"); one != hash("e10,e9 j5,j4") || one == hash("e10,e9 j5,k5") {
		t.Error("the mirror is not the diagonal through both starts")
	}
}
