package arena

import (
	"slices"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

const (
	firstWins  = "0 3 1 4 2"
	secondWins = "8 0 7 1 3 2"
	drawn      = "0 4 8 1 7 6 2 5 3"
)

func pairOf(asFirst, asSecond string) Pair {
	var games [2]game.Record
	games[0], _ = tictactoe.Game{}.ParseLine(asFirst)
	games[1], _ = tictactoe.Game{}.ParseLine(asSecond)
	return NewPair(games, 0)
}

func strong() game.Player { return mc.Player{Rollouts: 50} }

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
		if !slices.Equal(pair.Games[0].Moves[:m.RandomPlies], pair.Games[1].Moves[:m.RandomPlies]) {
			t.Fatalf("the games of a pair open with %v and %v", pair.Games[0].Moves, pair.Games[1].Moves)
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

func TestTheStrongerPlayerWinsAndRepeatsThatDisagreeWidenTheInterval(t *testing.T) {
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

// othelloPair has an opening of three plies.
func othelloPair(asFirst, asSecond string) Pair {
	var games [2]game.Record
	games[0], _ = othello.Game{}.ParseLine(asFirst)
	games[1], _ = othello.Game{}.ParseLine(asSecond)
	return NewPair(games, 3)
}

func TestMirroredTransposedAndHalfRepeatedGamesAreRepeats(t *testing.T) {
	first := othelloPair("d3c3c4e3", "d3c3c4c5")
	for name, c := range map[string]struct {
		second       Pair
		games, pairs int
	}{
		"turned":     {othelloPair("e6f6f5d6", "e6f6f5f4"), 2, 1},
		"transposed": {othelloPair("c4c3d3e3", "c4c3d3c5"), 2, 1},
		"half new":   {othelloPair("d3c3c4e3", "d3c3c4c5b3"), 3, 1},
		"new":        {othelloPair("d3c3c4e3d2", "d3c3c4c5b3"), 4, 2},
	} {
		if got := Score([]Pair{first, c.second}); got.DistinctGames != c.games || got.DistinctPairs != c.pairs {
			t.Errorf("%s: %d games and %d pairs are distinct", name, got.DistinctGames, got.DistinctPairs)
		}
	}
}

func TestRepeatsCannotCarryAVerdict(t *testing.T) {
	won := play(t, Match{Game: tictactoe.Game{}, NewPlayer: strong, NewOpponent: selfplay.Random, RandomPlies: 2}, 50)
	if s := Score(won); s.Verdict(s.P) != Stronger || s.LOS() < 0.999 || s.Verdict(0.05) != Unclear || OnBothSides(s.BySide) != Stronger {
		t.Errorf("the strong player gets %+v", s)
	}
	// The repeats pull the score below one half, and the distinct games lie above.
	if s := Score(append(won, slices.Repeat([]Pair{pairOf(secondWins, firstWins)}, 500)...)); s.P != 1 || s.Score.Low > 0.2 || s.Score.High < 0.7 {
		t.Errorf("with 500 copies of a lost pair it gets %+v", s)
	}
}

func TestRepeatsNarrowNeitherSideOfTheInterval(t *testing.T) {
	pairs := play(t, Match{Game: tictactoe.Game{}, NewPlayer: selfplay.Random, NewOpponent: selfplay.Random, RandomPlies: 2}, 100)
	before, after := Score(pairs).Score, Score(append(pairs, slices.Repeat([]Pair{pairOf(firstWins, secondWins)}, 10)...)).Score
	if after.Mean-after.Low < before.Mean-before.Low || after.High-after.Mean < 0.95*(before.High-before.Mean) {
		t.Errorf("%+v becomes %+v", before, after)
	}
}

func TestASeriesStopsAtTheSamePairInAnyOrder(t *testing.T) {
	pairs := play(t, Match{Game: tictactoe.Game{}, NewPlayer: strong, NewOpponent: selfplay.Random, RandomPlies: 2}, 60)
	test := &rating.SPRT{Elo1: 100, Alpha: 0.05, Beta: 0.05}
	inOrder, shuffled, copies := NewSeries(test), NewSeries(test), NewSeries(test)
	for i, j := range stream.New(1, "test", 0).Perm(len(pairs)) {
		inOrder.Add(i, pairs[i])
		shuffled.Add(j, pairs[j])
		copies.Add(i, pairOf(firstWins, secondWins))
	}
	if n := len(inOrder.Pairs()); inOrder.Test() != shuffled.Test() || n != len(shuffled.Pairs()) || n == len(pairs) || inOrder.Test().Decision != rating.AcceptH1 {
		t.Errorf("in order %+v after %d pairs, and shuffled %+v", inOrder.Test(), n, shuffled.Test())
	}
	if got := copies.Test(); got.Decision != rating.Undecided || got.Counts != (rating.Pentanomial{4: 1}) {
		t.Errorf("copies of one pair give %+v", got)
	}
}

func TestABookHoldsEachOpeningOnce(t *testing.T) {
	var records []game.Record
	for number := range 300 {
		records = append(records, selfplay.Opening(othello.Game{}, number%6, stream.New(1, "test", number)))
	}
	// Up to symmetry, Othello has three positions after two plies.
	book := DrawBook(records, 2, 100, 1)
	if len(book) != 3 || len(book[2].Moves) != 2 || !slices.Equal(DrawBook(records, 2, 2, 1)[1].Moves, book[1].Moves) {
		t.Errorf("the book is %v", book)
	}
}
