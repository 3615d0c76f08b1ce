package game_test

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func TestPerftCountsAFinishedGameOnce(t *testing.T) {
	// Tic-tac-toe has 255,168 games, of which 1,440 end on the fifth move.
	for depth, want := range map[int]uint64{0: 1, 1: 9, 5: 15120, 6: 54720 + 1440, 9: 255168, 12: 255168} {
		if got := game.Perft(tictactoe.Game{}.Start(), depth); got != want {
			t.Errorf("perft %d = %d, want %d", depth, got, want)
		}
	}
}

func TestTallyCountsADrawAsHalfAWin(t *testing.T) {
	var tally, other game.Tally
	tally.Add(game.ByStones(7))
	tally.Add(game.ByStones(0))
	other.Add(game.ByStones(3).Other())
	other.Add(game.ByStones(2))
	tally.Merge(other)
	if want := (game.Tally{Wins: 2, Draws: 1, Losses: 1, StoneDiffSum: 6}); tally != want {
		t.Fatalf("got %+v, want %+v", tally, want)
	}
	if tally.WinRate() != 0.625 || tally.StoneDiff() != 1.5 {
		t.Errorf("win rate %v and stone difference %v, want 0.625 and 1.5", tally.WinRate(), tally.StoneDiff())
	}
}
