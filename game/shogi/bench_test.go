package shogi_test

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/tactical"
)

func BenchmarkPerft(b *testing.B) {
	p, leaves := shogi.Game{}.Start(), uint64(0)
	for b.Loop() {
		leaves += game.Perft(p, 5)
	}
	b.ReportMetric(float64(leaves)/b.Elapsed().Seconds(), "leaves/s")
}

// BenchmarkSearch searches every tenth position of some professional games, with each embedded model's own search.
func BenchmarkSearch(b *testing.B) {
	var positions []game.Position
	for _, record := range professionalGames(b)[:10] {
		for ply, p := range record.Positions() {
			if ply%10 == 9 {
				positions = append(positions, p)
			}
		}
	}
	for _, embedded := range (shogi.Game{}).EmbeddedModels() {
		b.Run(embedded.Name, func(b *testing.B) {
			model, err := eval.Decode(embedded.File, shogi.Game{})
			if err != nil {
				b.Fatal(err)
			}
			limits, nodes := search.Limits{Nodes: 20_000}, 0
			run := search.New(model.Evaluator(), limits).Search
			if model.NNUE != nil {
				searcher := tactical.New(tactical.Positions(model)(), model)
				searcher.SetLimits(limits)
				run = searcher.Search
			}
			for b.Loop() {
				for _, p := range positions {
					result, err := run(b.Context(), p)
					if nodes += result.Nodes; err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(nodes)/b.Elapsed().Seconds(), "nodes/s")
		})
	}
}

func BenchmarkRollouts(b *testing.B) {
	const batch = 100
	roller, rollouts := shogi.Game{}.Start().(game.Roller), 0
	for b.Loop() {
		rollouts += roller.Rollouts(1, rollouts, batch).Games()
	}
	b.ReportMetric(float64(rollouts)/b.Elapsed().Seconds(), "rollouts/s")
}
