package registry

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
)

func TestEmbeddedModelsOpenAndAreSmall(t *testing.T) {
	for _, g := range Games() {
		for _, embedded := range g.(eval.EmbeddedProvider).EmbeddedModels() {
			if m, err := EmbeddedModel(g, embedded.Name); err != nil || m.Game != g.Name() || len(embedded.File) > 4_000_000 {
				t.Errorf("%s's %s has %d bytes, and gives %v", g.Name(), embedded.Name, len(embedded.File), err)
			}
		}
	}
}

// Othello is a draw, and a lead of two stones in the opening decides little.
func TestOthellosStrongestModelHasSoberWinRates(t *testing.T) {
	m, err := StrongestModel(othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	start := othello.Game{}.Start()
	if even, ahead := m.WinRate(start, 0), m.WinRate(start, 2); even < 0.47 || even > 0.53 || ahead < even+0.01 || ahead > even+0.15 {
		t.Errorf("no lead gives a win rate of %v, and two stones %v", even, ahead)
	}
}

// variant inherits Othello's list of models, which are not its own.
type variant struct{ othello.Game }

func (variant) Name() string { return "variant" }

func (variant) DefaultModel() (*eval.Model, error) { return &eval.Model{Game: "variant"}, nil }

func TestTheStrongestModelIsTheGamesOwn(t *testing.T) {
	for _, g := range []game.Game{othello.Game{}, variant{}} {
		if m, err := StrongestModel(g); err != nil || m.Game != g.Name() || (m.PVS != nil) != (g == othello.Game{}) {
			t.Errorf("%s gives the wrong model, or %v", g.Name(), err)
		}
	}
}
