package selfplay_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

// fearsCorners thinks that the mover is worse off once cell 0 or 8 is taken.
type fearsCorners struct{}

func (fearsCorners) Evaluate(p game.Position) float64 {
	if !p.Legal(0) || !p.Legal(8) {
		return -1
	}
	return 0
}

func TestEpsilonGreedyExploresAndBreaksTiesEvenly(t *testing.T) {
	const trials = 20_000
	for _, epsilon := range []float64{0, 0.3, 1} {
		player, random := selfplay.EpsilonGreedy(fearsCorners{}, epsilon), rand.New(rand.NewPCG(1, 2))
		var shares [9]float64
		for range trials {
			m, err := player.Choose(t.Context(), tictactoe.Game{}.Start(), random)
			if err != nil {
				t.Fatal(err)
			}
			shares[m] += 1.0 / trials
		}
		for cell, got := range shares {
			want := epsilon / 9
			if cell == 0 || cell == 8 {
				want += (1 - epsilon) / 2
			}
			if math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/trials) {
				t.Errorf("epsilon %v: cell %d is played %.3f of the time, want %.3f", epsilon, cell, got, want)
			}
		}
	}
}

func TestGreedyPrefersAWinToAnyEvaluation(t *testing.T) {
	record, _ := tictactoe.Game{}.ParseLine("3 1 4 2")
	if m, err := selfplay.EpsilonGreedy(fearsCorners{}, 0).Choose(t.Context(), record.End(), rand.New(rand.NewPCG(1, 2))); m != 5 || err != nil {
		t.Errorf("it plays %d (%v), want 5", m, err)
	}
}

// scripted plays the first of its moves that is legal, or else the last.
type scripted []game.Move

func (s scripted) Choose(_ context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	if i := slices.IndexFunc(s, p.Legal); i >= 0 {
		return s[i], nil
	}
	return s[len(s)-1], nil
}

func TestPlayGivesEachSideItsPlayerAfterTheOpening(t *testing.T) {
	opening, _ := tictactoe.Game{}.ParseLine("8")
	record, err := selfplay.Play(t.Context(), opening, scripted{3, 7}, scripted{0, 1, 2}, nil)
	if want := []game.Move{8, 0, 3, 1, 7, 2}; err != nil || !slices.Equal(record.Moves, want) {
		t.Errorf("got %v (%v), want %v", record.Moves, err, want)
	}
	if _, err := selfplay.Play(t.Context(), opening, scripted{8}, scripted{8}, nil); err == nil {
		t.Error("an illegal move was played")
	}
	if _, err := selfplay.Random().Choose(t.Context(), record.End(), nil); err == nil {
		t.Error("a move was chosen in a finished game")
	}
}
