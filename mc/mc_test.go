package mc_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/mc"
)

func position(t *testing.T, g game.Game, line string) game.Position {
	t.Helper()
	record, err := g.ParseLine(line)
	if err != nil {
		t.Fatal(err)
	}
	return record.End()
}

func label(t *testing.T, positions []game.Position, o mc.Options) []game.Tally {
	t.Helper()
	tallies, err := mc.Label(t.Context(), positions, o)
	if err != nil {
		t.Fatal(err)
	}
	return tallies
}

func TestLabelOfAGameWithoutAKernel(t *testing.T) {
	const rollouts = 50_000
	tally := label(t, []game.Position{tictactoe.Game{}.Start()}, mc.Options{Rollouts: rollouts})[0]
	// Random tic-tac-toe is won by the first player 737 times in 1260, and drawn 160 times.
	wins, draws := float64(tally.Wins)/rollouts, float64(tally.Draws)/rollouts
	if tally.Games() != rollouts || math.Abs(wins-737.0/1260) > 0.009 || math.Abs(draws-160.0/1260) > 0.006 {
		t.Errorf("got %+v", tally)
	}
}

func TestLabelIsFromTheMoversView(t *testing.T) {
	lost, winning := position(t, tictactoe.Game{}, "0 3 1 4 2"), position(t, tictactoe.Game{}, "0 2 1 3 4 5 6 7")
	got := label(t, []game.Position{lost, winning}, mc.Options{Rollouts: 3})
	if want := []game.Tally{{Losses: 3, StoneDiffSum: -15}, {Wins: 3, StoneDiffSum: 3}}; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestLabelsDependOnSeedAndNumberAlone(t *testing.T) {
	for _, g := range []game.Game{blokus.Game{}, tictactoe.Game{}} {
		positions := slices.Repeat([]game.Position{g.Start()}, 3)
		want := label(t, positions, mc.Options{Rollouts: 5000, Seed: 7, Workers: 1})
		if got := label(t, positions[1:], mc.Options{Rollouts: 5000, Seed: 7, Workers: 5, First: 1}); !slices.Equal(got, want[1:]) {
			t.Errorf("%s: other workers and parts give %v, want %v", g.Name(), got, want[1:])
		}
		if other := label(t, positions, mc.Options{Rollouts: 5000, Seed: 8}); other[0] == want[0] || want[0] == want[1] {
			t.Errorf("%s: another seed or number gives the same games", g.Name())
		}
	}
}

func TestLabelRefusesNoRolloutsAndStopsWhenCancelled(t *testing.T) {
	start := []game.Position{blokus.Game{}.Start()}
	if _, err := mc.Label(t.Context(), start, mc.Options{}); err == nil {
		t.Error("no error for 0 rollouts")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mc.Label(ctx, start, mc.Options{Rollouts: 1e9}); !errors.Is(err, context.Canceled) {
		t.Errorf("labelling gives %v", err)
	}
	if _, err := (mc.Player{Rollouts: 1e9}).Choose(ctx, start[0], rand.New(rand.NewPCG(1, 1))); !errors.Is(err, context.Canceled) {
		t.Errorf("the player gives %v", err)
	}
}

func TestPlayerTakesTheBestWinRate(t *testing.T) {
	// The centre is the best start against random play; then a win in one, for each side.
	for line, want := range map[string]game.Move{"": 4, "0 3 1 4": 2, "0 3 1 4 8": 5} {
		p := position(t, tictactoe.Game{}, line)
		if got, err := (mc.Player{Rollouts: 3000}).Choose(t.Context(), p, rand.New(rand.NewPCG(1, 1))); got != want || err != nil {
			t.Errorf("after %q it plays %d (%v), want %d", line, got, err, want)
		}
	}
}

func ExampleLabel() {
	record, err := blokus.Game{}.ParseLine("e9,e10,f10,e11,e12")
	if err != nil {
		panic(err)
	}
	tallies, err := mc.Label(context.Background(), []game.Position{record.End()}, mc.Options{Rollouts: 20_000, Seed: 1})
	if err != nil {
		panic(err)
	}
	fmt.Printf("the second player's win rate is about %.1f\n", tallies[0].WinRate())
	// Output: the second player's win rate is about 0.4
}
