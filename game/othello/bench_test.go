package othello_test

import (
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/kernel"
)

// BenchmarkRollouts plays from the start on one core. An operation is a rollout.
func BenchmarkRollouts(b *testing.B) {
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			b.ReportAllocs()
			tally := othello.Game{}.Start().(game.Roller).Rollouts(1, 0, b.N)
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "rollouts/s")
			b.ReportMetric(tally.WinRate(), "win-rate")
		})
	}
}
