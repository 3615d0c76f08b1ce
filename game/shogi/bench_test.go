package shogi_test

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/search"
)

func BenchmarkPerft(b *testing.B) {
	p, leaves := shogi.Game{}.Start(), uint64(0)
	for b.Loop() {
		leaves += game.Perft(p, 5)
	}
	b.ReportMetric(float64(leaves)/b.Elapsed().Seconds(), "leaves/s")
}

// BenchmarkSearch searches every tenth position of some professional games.
func BenchmarkSearch(b *testing.B) {
	var positions []game.Position
	for _, record := range professionalGames(b)[:10] {
		for ply, p := range record.Positions() {
			if ply%10 == 9 {
				positions = append(positions, p)
			}
		}
	}
	model, err := shogi.Game{}.DefaultModel()
	if err != nil {
		b.Fatal(err)
	}
	searcher, nodes := search.New(model.Evaluator(), search.Limits{Nodes: 20_000}), 0
	for b.Loop() {
		for _, p := range positions {
			result, err := searcher.Search(b.Context(), p)
			if nodes += result.Nodes; err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(nodes)/b.Elapsed().Seconds(), "nodes/s")
}

func BenchmarkRollouts(b *testing.B) {
	const batch = 100
	roller, rollouts := shogi.Game{}.Start().(game.Roller), 0
	for b.Loop() {
		rollouts += roller.Rollouts(1, rollouts, batch).Games()
	}
	b.ReportMetric(float64(rollouts)/b.Elapsed().Seconds(), "rollouts/s")
}
