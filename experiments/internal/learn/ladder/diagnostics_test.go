package ladder

import (
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/selfplay"
)

func embeddedBlokus(t *testing.T) *work.Model {
	t.Helper()
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		t.Fatal(err)
	}
	return work.ForPlay(m)
}

func TestAgreementCountsTheSearchesThatChoseThePolicysFirstMove(t *testing.T) {
	m := embeddedBlokus(t)
	g, network := dataset.Game{Record: game.Record{Start: blokus.Game{}.Start()}}, m.Evaluator().(eval.Forecaster)
	for ply := range 6 {
		p := g.Record.End()
		moves := p.AppendMoves(nil)
		logits := network.AppendLogits(nil, p, moves)
		chosen := slices.Max(logits)
		if ply%4 == 1 {
			chosen = slices.Min(logits)
		}
		if g.Record.Moves = append(g.Record.Moves, moves[slices.Index(logits, chosen)]); ply >= 2 { // after the opening
			g.Choices.Append(ply, [dataset.Draws]uint16{})
		}
	}
	if got := measure(m, []dataset.Game{g}); got.agreement != 0.75 || !math.IsNaN(got.error) {
		t.Errorf("got %+v", got)
	}
}

func TestBalancedOpeningsAreNearEvenAndOthersAsDrawn(t *testing.T) {
	m, g := embeddedBlokus(t), blokus.Game{}
	evaluator, uneven := m.Evaluator(), 0
	distance := func(r game.Record) float64 {
		return math.Abs(m.Header.WinRate(r.End(), evaluator.Evaluate(r.End())) - 0.5)
	}
	for i := range 20 {
		draw := func(within float64) game.Record { return newOpener(g, m, within).draw(4, stream.New(1, "opening", i)) }
		if balanced := draw(0.1); distance(balanced) > 0.1 || len(balanced.Moves) != 4 {
			t.Errorf("%v is %v from even", balanced.Moves, distance(balanced))
		}
		if nearest := draw(1e-9); distance(nearest) > 0.1 {
			t.Errorf("the most even opening is %v from even", distance(nearest))
		}
		if plain := draw(0); !slices.Equal(plain.Moves, selfplay.Opening(g, 4, stream.New(1, "opening", i)).Moves) {
			t.Errorf("without a balance, the opening is %v", plain.Moves)
		} else if distance(plain) > 0.1 {
			uneven++
		}
	}
	if uneven < 5 {
		t.Errorf("only %d random openings are uneven", uneven)
	}
}
