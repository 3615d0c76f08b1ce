package cli

import (
	"strings"
	"testing"
)

func TestSolveForTheWinPrintsResults(t *testing.T) {
	rest := strings.Repeat("-", 62)
	// Black wins by c1, White must pass and loses, and the last game is over.
	lines := []string{"XO" + rest + " X", "XO" + rest + " O", "XX" + rest + " X"}
	want := "position,move,result\n" + lines[0] + ",c1,1\n" + lines[1] + ",pass,-1\n" + lines[2] + ",,1\n"
	if got := output(t, strings.Join(lines, "\n"), "solve", "--game", "othello", "--win", "-"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
