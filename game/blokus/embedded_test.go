package blokus_test

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/mc"
)

// embeddedPlayers returns a maker of players for each embedded model, with its own search.
func embeddedPlayers(t *testing.T, simulations int) (players []func() game.Player) {
	t.Helper()
	for _, embedded := range duo.EmbeddedModels() {
		m, err := eval.Decode(embedded.File, duo)
		if err != nil {
			t.Fatal(err)
		}
		evaluators := m.Evaluators()
		players = append(players, func() game.Player {
			player := puct.NewPlayer(search.NewGuide(m, evaluators(), true), puct.SettingsOf(*m.Search))
			player.Simulations = simulations
			return player
		})
	}
	return players
}

func playPairs(t *testing.T, player, opponent func() game.Player, count int) arena.Standing {
	t.Helper()
	match, pairs := arena.Match{Game: duo, RandomPlies: 2, Seed: 1, NewPlayer: player, NewOpponent: opponent}, make([]arena.Pair, count)
	for i := range pairs {
		var err error
		if pairs[i], err = match.Play(t.Context(), i); err != nil {
			t.Fatal(err)
		}
	}
	return arena.Score(pairs)
}

func TestTheEmbeddedPlayersBeatFlatMonteCarlo(t *testing.T) {
	for i, player := range embeddedPlayers(t, 50) {
		if standing := playPairs(t, player, func() game.Player { return mc.Player{Rollouts: 10} }, 5); standing.Wins < 9 {
			t.Errorf("model %d scores %+v", i, standing.Tally)
		}
	}
}

func TestTheLastEmbeddedPlayerBeatsTheFirst(t *testing.T) {
	players := embeddedPlayers(t, 50)
	if standing := playPairs(t, players[len(players)-1], players[0], 30); standing.Score.Low <= 0.5 {
		t.Errorf("it scores %+v", standing.Tally)
	}
}
