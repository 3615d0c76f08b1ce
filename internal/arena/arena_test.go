package arena

import (
	"slices"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/tictactoe"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

const (
	firstWins  = "0 3 1 4 2"
	secondWins = "8 0 7 1 3 2"
	drawn      = "0 4 8 1 7 6 2 5 3"
)

func pairOf(asFirst, asSecond string) (pair Pair) {
	pair[0], _ = tictactoe.Game{}.ParseLine(asFirst)
	pair[1], _ = tictactoe.Game{}.ParseLine(asSecond)
	return pair
}

func TestScoreTakesThePlayersView(t *testing.T) {
	got := Score([]Pair{pairOf(firstWins, secondWins), pairOf(drawn, firstWins)})
	if want := (game.Tally{Wins: 2, Draws: 1, Losses: 1, StoneDiffSum: 5 + 4 - 5}); got.Tally != want || got.Score.Mean != 0.625 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRepeatedGamesDoNotNarrowTheInterval(t *testing.T) {
	once := []Pair{pairOf(firstWins, secondWins)}
	few, many := Score(once), Score(slices.Repeat(once, 100))
	if many.Score != few.Score || many.DistinctPairs != 1 || many.Wins != 200 || many.Score.Low > 0.5 {
		t.Errorf("one pair gives %+v, and a hundred copies %+v", few, many)
	}
}

func play(t *testing.T, m Match, openings int) (pairs []Pair) {
	t.Helper()
	for number := range openings {
		pair, err := m.Play(t.Context(), number)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(pair[0].Moves[:m.RandomPlies], pair[1].Moves[:m.RandomPlies]) {
			t.Fatalf("the games of a pair open with %v and %v", pair[0].Moves, pair[1].Moves)
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

func TestTheStrongerPlayerWinsAndRepeatsThatDisagreeWidenTheInterval(t *testing.T) {
	strong := func() game.Player { return mc.Player{Rollouts: 50} }
	won := play(t, Match{Game: tictactoe.Game{}, NewPlayer: strong, NewOpponent: selfplay.Random, RandomPlies: 2}, 50)
	lost := play(t, Match{Game: tictactoe.Game{}, NewPlayer: selfplay.Random, NewOpponent: strong, RandomPlies: 2}, 50)
	if a, b := Score(won), Score(lost); a.Score.Low < 0.7 || b.Score.High > 0.3 || a.DistinctPairs < 45 {
		t.Errorf("the strong player gets %+v and the weak %+v", a, b)
	}
	pooled, repeated := Score(slices.Concat(won, lost)).Score, ScoreRepeats([][]Pair{won, lost}).Score
	if pooled.Low < 0.35 || repeated.Mean != pooled.Mean || repeated.Low != 0 || repeated.High != 1 {
		t.Errorf("pooled %v, and as two repeats %v", pooled, repeated)
	}
}
