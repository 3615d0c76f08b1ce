package othello_test

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/kernel"
)

// BenchmarkRollouts plays from the start on one core. An operation is a rollout.
func BenchmarkRollouts(b *testing.B) {
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			b.ReportAllocs()
			reversi.Start().(game.Roller).Rollouts(1, 0, b.N)
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "rollouts/s")
		})
	}
}

// BenchmarkPatterns computes the features of a position, and its value by the
// compiled evaluator.
func BenchmarkPatterns(b *testing.B) {
	var positions []game.Position
	for number := range 200 {
		positions = append(positions, randomGame(number).Positions()...)
	}
	set := newFeatures(b, reversi.FeatureSpecs()[0])
	b.Run("features", func(b *testing.B) {
		var features []eval.Feature
		for i := 0; b.Loop(); i++ {
			features = set.AppendFeatures(features[:0], positions[i%len(positions)])
		}
	})
	b.Run("evaluate", func(b *testing.B) {
		evaluator := (&eval.Model{Features: set, Weights: make([]float64, set.Size())}).Evaluator()
		for i := 0; b.Loop(); i++ {
			evaluator.Evaluate(positions[i%len(positions)])
		}
	})
}
