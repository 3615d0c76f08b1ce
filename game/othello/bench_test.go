package othello_test

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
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

// BenchmarkPatterns computes the features of a position, and its value by a linear
// model and by the embedded perceptron.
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
	perceptron, err := reversi.DefaultModel()
	if err != nil {
		b.Fatal(err)
	}
	for name, m := range map[string]*eval.Model{"linear": {Features: set, Weights: make([]float64, set.Size())}, "perceptron": perceptron} {
		b.Run(name, func(b *testing.B) {
			evaluator := m.Evaluator()
			for i := 0; b.Loop(); i++ {
				evaluator.Evaluate(positions[i%len(positions)])
			}
		})
	}
}
