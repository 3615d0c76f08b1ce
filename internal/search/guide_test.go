package search

import (
	"math"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// expected is the exact mean result of play that picks each move by its odds, squared.
func expected(m *eval.Model, p game.Position) float64 {
	if outcome, over := p.Outcome(); over {
		return outcome.Result
	}
	sum, weights := 0.0, 0.0
	for _, move := range p.AppendMoves(nil) {
		p.Play(move)
		outcome, over := p.Outcome()
		if !over {
			outcome.Result = m.WinRate(p, m.Evaluator().Evaluate(p))
		}
		odds := (1.001 - outcome.Result) / (outcome.Result + 0.001)
		sum, weights = sum+odds*odds*(1-expected(m, p)), weights+odds*odds
		p.Undo()
	}
	return sum / weights
}

func TestRolloutsFollowThePolicy(t *testing.T) {
	const rollouts = 20_000
	g := tictactoe.Game{}
	features, _ := eval.NewFeatureSet(g, g.FeatureSpecs()[0])
	m := &eval.Model{Features: features, Target: eval.WinRate, Sigmoids: []eval.Sigmoid{{Slope: 1}}, Weights: []float64{0.3, 0, 0.3, 0, 1, 0, 0.3, -1, 0.3, 0}}
	for _, line := range []string{"0 1", "1 4 7"} {
		record, _ := g.ParseLine(line)
		var tally game.Tally
		p, ranker, random := record.End(), NewGuide(m, m.Evaluator(), true), stream.New(1, "rollouts", 0)
		for range rollouts {
			tally.Add(ranker.Rollout(p, random))
		}
		if want := expected(m, p); math.Abs(tally.WinRate()-want) > 0.01 || p.Hash() != record.End().Hash() {
			t.Errorf("%s has the win rate %v, want %v", line, tally.WinRate(), want)
		}
	}
}
