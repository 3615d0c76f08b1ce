package puct

import (
	"testing"

	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
)

// BenchmarkPUCT searches plies 2 to 21 of a random game with Blokus's embedded network.
func BenchmarkPUCT(b *testing.B) {
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		b.Fatal(err)
	}
	positions := randomPositions(blokus.Game{}, 1)[2:22]
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			player, simulations := NewPlayer(search.NewGuide(m, m.Evaluator(), true), SettingsOf(*m.Search)), 0
			for player.Simulations = 2000; b.Loop(); {
				for _, p := range positions {
					if _, err := player.Choose(b.Context(), p, nil); err != nil {
						b.Fatal(err)
					}
					simulations += player.done
				}
			}
			b.ReportMetric(float64(simulations)/b.Elapsed().Seconds(), "simulations/s")
		})
	}
}
