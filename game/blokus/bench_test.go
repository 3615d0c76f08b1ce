package blokus_test

import (
	"fmt"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/mc"
)

// BenchmarkRollouts plays from the start on one core. An operation is a rollout.
func BenchmarkRollouts(b *testing.B) {
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			b.ReportAllocs()
			blokus.Game{}.Start().(game.Roller).Rollouts(1, 0, b.N)
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "rollouts/s")
		})
	}
}

// BenchmarkLabel spreads the rollouts of the start position over workers.
func BenchmarkLabel(b *testing.B) {
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			start := []game.Position{blokus.Game{}.Start()}
			if _, err := mc.Label(b.Context(), start, mc.Options{Rollouts: b.N, Workers: workers}); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "rollouts/s")
		})
	}
}

// BenchmarkParseLine reads a position of 18 plies, which at few rollouts costs as
// much as labelling it.
func BenchmarkParseLine(b *testing.B) {
	record := randomGame(1)
	record.Moves = record.Moves[:18]
	line := duo.FormatLine(record)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := duo.ParseLine(line); err != nil {
			b.Fatal(err)
		}
	}
}
