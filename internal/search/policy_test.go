package search

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// byCell favours the low cells.
type byCell struct{}

func (byCell) AppendLogits(logits []float32, _ game.Position, moves []game.Move) []float32 {
	for _, m := range moves {
		logits = append(logits, -float32(m))
	}
	return logits
}

func TestAPolicyChangesNoValueUnlessItPrunes(t *testing.T) {
	g := tictactoe.Game{}
	evaluator := trained(t, g, 50)
	for seed := range uint64(5) {
		for _, p := range randomPositions(g, seed) {
			s := New(evaluator, Limits{Depth: 4})
			s.Policy = byCell{}
			checkAgainstMinimax(t, s, p, 4)
		}
	}
}

func TestPruningRepliesSavesNodesAndCanOnlyFlatterAMove(t *testing.T) {
	g := tictactoe.Game{}
	narrow, wide := New(trained(t, g, 50), Limits{Depth: 2}), New(trained(t, g, 50), Limits{Depth: 2})
	narrow.Policy, narrow.Width, wide.Policy = byCell{}, 1, byCell{}
	got, all := mustSearch(t, narrow, g.Start()), mustSearch(t, wide, g.Start())
	if got.Nodes >= all.Nodes || got.Value < all.Value {
		t.Errorf("pruning replies gives %+v, and not doing so %+v", got, all)
	}
}
