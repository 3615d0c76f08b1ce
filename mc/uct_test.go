package mc_test

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

func TestUCTFindsTheBestResultAndEstimatesSaveSimulations(t *testing.T) {
	solver := search.NewSolver(tictactoe.Game{})
	exact := func(p game.Position) float64 {
		stones, _ := solver.Value(t.Context(), p)
		return game.ByStones(stones).Result
	}
	blunders := func(u *mc.UCT) (n int) {
		for number := range 200 {
			random := stream.New(1, "test", number)
			p := selfplay.Opening(tictactoe.Game{}, number%5, random).End()
			best, hash := exact(p), p.Hash()
			m, err := u.Choose(t.Context(), p, random)
			if err != nil || p.Hash() != hash {
				t.Fatalf("the position changed, or %v", err)
			}
			if p.Play(m); 1-exact(p) < best {
				n++
			}
		}
		return n
	}
	patient := blunders(&mc.UCT{Simulations: 5000, Rollouts: 1, Exploration: 1})
	hasty := blunders(&mc.UCT{Simulations: 10, Rollouts: 1, Exploration: 0.4})
	guided := blunders(&mc.UCT{Simulations: 10, Rollouts: 1, Exploration: 0.4, Estimate: exact, EstimateVisits: 20})
	if patient > 0 || hasty < 20 || guided > 0 {
		t.Errorf("blunders: %d with many simulations, %d with few, %d with few and exact estimates", patient, hasty, guided)
	}
	if _, err := new(mc.UCT).Choose(t.Context(), tictactoe.Game{}.Start(), nil); err == nil {
		t.Error("a search with no limit was started")
	}
}

func BenchmarkUCT(b *testing.B) {
	const simulations = 20_000
	for _, g := range registry.Games() {
		b.Run(g.Name(), func(b *testing.B) {
			u, random := mc.UCT{Simulations: simulations, Rollouts: 1, Exploration: 0.4}, stream.New(1, "test", 0)
			p := selfplay.Opening(g, 8, random).End()
			for b.Loop() {
				if _, err := u.Choose(b.Context(), p, random); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*simulations)/b.Elapsed().Seconds(), "simulations/s")
		})
	}
}
