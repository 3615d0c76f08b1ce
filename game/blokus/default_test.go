package blokus_test

import (
	"os"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/mc"
)

func TestTheEmbeddedPlayerIsSmallAndBeatsFlatMonteCarlo(t *testing.T) {
	if file, err := os.Stat("default.model"); err != nil || file.Size() > 4_000_000 {
		t.Fatalf("%+v, %v", file, err)
	}
	m, err := duo.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	evaluators, pairs := m.Evaluators(), make([]arena.Pair, 5)
	match := arena.Match{Game: duo, RandomPlies: 2, Seed: 1, NewOpponent: func() game.Player { return mc.Player{Rollouts: 10} }, NewPlayer: func() game.Player {
		player := puct.NewPlayer(search.NewGuide(m, evaluators(), true), puct.SettingsOf(*m.Search))
		player.Simulations = 50
		return player
	}}
	for i := range pairs {
		if pairs[i], err = match.Play(t.Context(), i); err != nil {
			t.Fatal(err)
		}
	}
	if standing := arena.Score(pairs); standing.Wins < 9 {
		t.Errorf("it scores %+v", standing.Tally)
	}
}
