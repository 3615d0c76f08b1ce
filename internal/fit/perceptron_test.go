package fit

import (
	"math"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// meanLoss runs a model as play does.
func meanLoss(p Problem, part dataset.Part, weights []float64) (mean float64, positions int) {
	evaluator := (&eval.Model{Features: p.Features, Weights: weights, Hidden: p.Hidden}).Evaluator()
	for _, g := range p.Games {
		for i, position := range g.Positions() {
			if g.Part == part {
				mean, positions = mean+plainLoss(p.Loss, evaluator.Evaluate(position), g.Of(p.Loss.Target()).At(i)), positions+1
			}
		}
	}
	return mean / float64(positions), positions
}

func TestPerceptronGradientsAgreeWithFiniteDifferences(t *testing.T) {
	for _, loss := range losses {
		p := randomProblem(t, blokus.Game{}, tiles, 8, Settings{Loss: loss, Hidden: 11})
		p.Workers = 3
		trainer := newTrainer(p)
		t.Cleanup(trainer.team.Close)
		weights := randomVector(len(trainer.network.Weights), 0, 0.1)
		copy(trainer.network.Weights, weights)
		gradient := make([]float64, len(weights))
		err := newExamples(p, dataset.Training, trainer.team).pass(t.Context(), nil, func(chunk []example) {
			trainer.gradient(chunk, func(input, _ int, row []float64) { copy(gradient[input*p.Hidden:], row) })
			copy(gradient[len(trainer.inputs)*p.Hidden:], trainer.heads.Weights)
		})
		if err != nil {
			t.Fatal(err)
		}
		expectGradient(t, gradient, weights, func(w []float64) float64 {
			mean, positions := meanLoss(p, dataset.Training, w)
			return mean * float64(positions)
		})
	}
}

// The label is whether two cells are marked alike, which no weighted sum can tell.
func TestAPerceptronLearnsWhatIsNotLinear(t *testing.T) {
	for _, loss := range losses {
		oneStage := eval.FeatureSpec{Name: "marks", Planes: []string{"marks"}}
		p := randomProblem(t, tictactoe.Game{}, oneStage, 4000, Settings{Loss: loss, Hidden: 12, Alpha: 0.5, Passes: 15, Patience: 5, Seed: 1})
		for number := range p.Games {
			g := &p.Games[number]
			for i, position := range g.Positions() {
				var cells [9]float32
				for _, f := range p.Features.AppendFeatures(nil, position) {
					cells[f.Index] = f.Value
				}
				outcome := game.ByStones(int(16 * cells[0] * cells[4]))
				g.WinRates[i], g.StoneDiffs[i] = float32(0.1+0.8*outcome.Result), float32(outcome.StoneDiff)
			}
		}
		result, err := Perceptron(t.Context(), p, func() {})
		before, after := result.Curve[0].Validation, result.Curve[result.Kept].Validation
		if err != nil || after.RMS() > before.RMS()/4 {
			t.Errorf("%s: the error goes from %v to %v (%v)", loss, before.RMS(), after.RMS(), err)
		}
		if played, _ := meanLoss(p, dataset.Validation, result.Weights); math.Abs(played-after.Loss/float64(after.Positions)) > 0.005*before.Loss/float64(before.Positions) {
			t.Errorf("%s: the loss is %v in play, and was %v in training", loss, played, after.Loss/float64(after.Positions))
		}
	}
}
