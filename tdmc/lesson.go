package tdmc

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// lesson is one episode in the form that the weights learn from.
type lesson struct {
	weights  []float64
	settings Settings
	isRate   bool // the target is a win rate, not a stone difference
	samples  []sample
	learned  []sample // the first of the samples, which the weights move for
	outcome  float64  // for the mover at the end
	stepSize float64
}

type sample struct {
	features []eval.Feature
	sigmoid  eval.Sigmoid
	label    float64
}

func newLesson(m *eval.Model, s Settings, positions []game.Position, e Episode, outcome game.Outcome) *lesson {
	l := &lesson{weights: m.Weights, settings: s, isRate: m.Target == eval.WinRate, outcome: outcome.Result, stepSize: s.Alpha}
	labels := e.WinRates
	if !l.isRate {
		labels, l.outcome = e.StoneDiffs, float64(outcome.StoneDiff)
	}
	var all []eval.Feature
	for i, p := range positions {
		before := len(all)
		all = m.Features.AppendFeatures(all, p)
		l.samples = append(l.samples, sample{all[before:], m.Sigmoids[m.Features.Stage(p)], labels[i]})
	}
	if l.learned = l.samples; s.LastPly > 0 && s.LastPly < len(l.samples) {
		l.learned = l.samples[:s.LastPly+1]
	}
	if l.isRate {
		return l
	}
	// The squared length of the vectors bounds the curvature of the squared error.
	if length := squaredLength(l.learned); length > 0 {
		l.stepSize /= length
	}
	return l
}

func squaredLength(samples []sample) (sum float64) {
	for _, s := range samples {
		for _, f := range s.features {
			sum += float64(f.Value) * float64(f.Value)
		}
	}
	return sum
}

// predict returns the model's value of a sample, and its derivative by the weighted sum.
func (l *lesson) predict(s sample) (value, slope float64) {
	output := eval.Dot(l.weights, s.features)
	if !l.isRate {
		return output, 1
	}
	value = s.sigmoid.At(output)
	return value, s.sigmoid.Slope * value * (1 - value)
}

// forOpponent returns a value as the other side sees it.
func (l *lesson) forOpponent(value float64) float64 {
	if l.isRate {
		return 1 - value
	}
	return -value
}

// update takes one step down the squared error between predictions and returns,
// summed over the episode, with the returns held fixed.
func (l *lesson) update() {
	gamma, lambda := l.settings.Gamma, l.settings.Lambda
	steps := make([]float64, len(l.samples))
	nextValue, nextReturn := l.outcome, l.outcome
	for t := len(l.samples) - 1; t >= 0; t-- {
		value, slope := l.predict(l.samples[t])
		future := l.forOpponent((1-lambda)*nextValue + lambda*nextReturn)
		nextValue, nextReturn = value, (1-gamma)*l.samples[t].label+gamma*future
		steps[t] = l.stepSize * (nextReturn - value) * slope
	}
	for t, s := range l.learned {
		for _, f := range s.features {
			l.weights[f.Index] += steps[t] * float64(f.Value)
		}
	}
}

// A sigmoid's weights never reach infinity: they stall where its slope vanishes,
// at logits far beyond any that a label asks for.
const (
	stalledLogit     = 30
	impossibleStones = 1e4
)

// diverged reports whether the mean size of the model's outputs on the episode
// is beyond what any sound model gives.
func (l *lesson) diverged() bool {
	sum, limit := 0.0, impossibleStones
	if l.isRate {
		limit = stalledLogit
	}
	for _, s := range l.learned {
		size := math.Abs(eval.Dot(l.weights, s.features))
		if l.isRate {
			size *= s.sigmoid.Slope
		}
		sum += size
	}
	return !(sum <= limit*float64(len(l.learned))) // true for NaN too
}
