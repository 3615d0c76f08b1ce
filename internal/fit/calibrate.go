package fit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sigmoid"
)

// Calibrate fits the sigmoids of a stone difference or a blend to the win rates of the
// validation games, on which its outputs are no better than they will be in use.
// A stage that those games miss falls back on the training games.
func Calibrate(m *eval.Model, games []dataset.Game) {
	stages, evaluator := make([][]sigmoid.Point, len(m.Sigmoids)), m.Evaluator()
	for _, part := range []dataset.Part{dataset.Validation, dataset.Training} {
		const enough = 100
		wanted := make([]bool, len(stages))
		for stage, points := range stages {
			wanted[stage] = len(points) < enough
		}
		for _, g := range games {
			if g.Part != part || !slices.Contains(wanted, true) {
				continue
			}
			for i, p := range g.Positions() {
				if stage, label := m.Features.Stage(p), g.WinRate(i); wanted[stage] && !math.IsNaN(label) {
					stages[stage] = append(stages[stage], sigmoid.Point{Output: evaluator.Evaluate(p), WinRate: label})
				}
			}
		}
	}
	for stage, points := range stages {
		m.Sigmoids[stage] = sigmoid.Fit(points)
	}
}
