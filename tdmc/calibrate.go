package tdmc

import (
	"github.com/evallab/evallab/eval"
)

// Calibrate fits the sigmoid of each of a model's stages to the win rates of
// training episodes, by least squares. That puts a stone-difference model on the
// scale of a win-rate model, and leaves its weights and its play as they are.
func Calibrate(m *eval.Model, episodes []Episode) {
	stages := make([][]point, len(m.Sigmoids))
	evaluator := m.Evaluator()
	for _, e := range episodes {
		p := e.Record.Start.Clone()
		for i, move := range e.Record.Moves {
			stage := m.Features.Stage(p)
			stages[stage] = append(stages[stage], point{evaluator.Evaluate(p), e.WinRates[i]})
			p.Play(move)
		}
	}
	for stage, points := range stages {
		m.Sigmoids[stage] = fitSigmoid(points)
	}
}

type point struct{ output, winRate float64 }

// fitSigmoid takes Gauss-Newton steps from the sigmoid that always says 0.5,
// halving any step that would raise the error.
func fitSigmoid(points []point) (fit eval.Sigmoid) {
	const (
		maxSteps  = 50
		tolerance = 1e-10
	)
	loss := squaredError(fit, points)
	for range maxSteps {
		step, improved := gaussNewtonStep(fit, points), false
		for scale := 1.0; scale > 1e-3 && !improved; scale /= 2 {
			next := eval.Sigmoid{Slope: fit.Slope + scale*step.Slope, Offset: fit.Offset + scale*step.Offset}
			if nextLoss := squaredError(next, points); nextLoss < loss*(1-tolerance) {
				fit, loss, improved = next, nextLoss, true
			}
		}
		if !improved {
			break
		}
	}
	return fit
}

func squaredError(s eval.Sigmoid, points []point) (sum float64) {
	for _, p := range points {
		residual := p.winRate - s.At(p.output)
		sum += residual * residual
	}
	return sum
}

func gaussNewtonStep(s eval.Sigmoid, points []point) eval.Sigmoid {
	// The ridge keeps the system solvable when all outputs are equal.
	const ridge = 1e-9
	ss, so, oo := ridge, 0.0, ridge
	var slopePull, offsetPull float64
	for _, p := range points {
		value := s.At(p.output)
		byOffset := value * (1 - value)
		bySlope := byOffset * p.output
		ss, so, oo = ss+bySlope*bySlope, so+bySlope*byOffset, oo+byOffset*byOffset
		slopePull += bySlope * (p.winRate - value)
		offsetPull += byOffset * (p.winRate - value)
	}
	determinant := ss*oo - so*so
	return eval.Sigmoid{
		Slope:  (oo*slopePull - so*offsetPull) / determinant,
		Offset: (ss*offsetPull - so*slopePull) / determinant,
	}
}
