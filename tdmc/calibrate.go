package tdmc

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/sigmoid"
)

// Calibrate fits the sigmoid of each of a model's stages to the win rates of
// training episodes, by least squares. That puts a stone-difference model on the
// scale of a win-rate model, and leaves its weights and its play as they are.
func Calibrate(m *eval.Model, episodes []Episode) {
	stages := make([][]sigmoid.Point, len(m.Sigmoids))
	evaluator := m.Evaluator()
	for _, e := range episodes {
		p := e.Record.Start.Clone()
		for i, move := range e.Record.Moves {
			stage := m.Features.Stage(p)
			stages[stage] = append(stages[stage], sigmoid.Point{Output: evaluator.Evaluate(p), WinRate: e.WinRates[i]})
			p.Play(move)
		}
	}
	for stage, points := range stages {
		m.Sigmoids[stage] = sigmoid.Fit(points)
	}
}
