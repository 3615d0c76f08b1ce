package puct

import (
	"fmt"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
)

// BenchmarkPUCT searches plies 2 to 21 of a random game with each of Blokus's embedded networks:
// all of them briefly on every kernel, and every fourth for about a second, as a tree, as a graph, and on two threads.
func BenchmarkPUCT(b *testing.B) {
	for _, embedded := range (blokus.Game{}).EmbeddedModels() {
		m, err := eval.Decode(embedded.File, blokus.Game{})
		if err != nil {
			b.Fatal(err)
		}
		s := SettingsOf(*m.Search)
		for _, k := range kernel.Supported() {
			b.Run(fmt.Sprint(embedded.Name, "/short/", k), func(b *testing.B) {
				defer kernel.Use(k)()
				benchmarkSearches(b, m, s, 2000, 1, 1)
			})
		}
		for i, shape := range []string{"tree", "graph", "threads"} {
			s.Transpositions = i > 0
			b.Run(embedded.Name+"/long/"+shape, func(b *testing.B) { benchmarkSearches(b, m, s, 100_000, 4, max(1, i)) })
		}
	}
}

func benchmarkSearches(b *testing.B, m *eval.Model, s Settings, limit, every, threads int) {
	positions := randomPositions(blokus.Game{}, 1)[2:22]
	player, simulations := NewPlayer(search.NewGuide(m, m.Evaluator(), true), s), 0
	player.AddThreads(threads - 1)
	for player.Simulations = limit; b.Loop(); {
		for i := 0; i < len(positions); i += every {
			player.Forget()
			if _, err := player.Choose(b.Context(), positions[i], nil); err != nil {
				b.Fatal(err)
			}
			simulations += player.done
		}
	}
	b.ReportMetric(float64(simulations)/b.Elapsed().Seconds(), "simulations/s")
}
