package tdmc

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// episodeBatch is one self-play game as a batch of training samples.
type episodeBatch struct {
	weights   []float64
	settings  Settings
	isWinRate bool // the target is a win rate, not a stone difference
	samples   []sample
	learned   []sample // the samples up to LastPly, which alone have a gradient
	outcome   float64  // for the mover at the end
	stepSize  float64
}

type sample struct {
	features []eval.Feature
	sigmoid  eval.Sigmoid
	label    float64
}

func newEpisodeBatch(m *eval.Model, s Settings, positions []game.Position, e Episode, outcome game.Outcome) *episodeBatch {
	b := &episodeBatch{weights: m.Weights, settings: s, isWinRate: m.Target == eval.WinRate, outcome: outcome.Result, stepSize: s.Alpha}
	if !b.isWinRate {
		b.outcome = float64(outcome.StoneDiff)
	}
	var all []eval.Feature
	for i, p := range positions {
		before, label := len(all), e.StoneDiffs[i]
		if b.isWinRate {
			label = s.Blended(e.WinRates[i], e.StoneDiffs[i])
		}
		all = m.Features.AppendFeatures(all, p)
		b.samples = append(b.samples, sample{all[before:], m.Sigmoids[m.Features.Stage(p)], label})
	}
	b.learned = b.samples
	if s.LastPly > 0 && s.LastPly < len(b.samples) {
		b.learned = b.samples[:s.LastPly+1]
	}
	if b.isWinRate {
		return b
	}
	// The squared length of the vectors bounds the curvature of the squared error.
	if length := squaredLength(b.learned); length > 0 {
		b.stepSize /= length
	}
	return b
}

func squaredLength(samples []sample) (sum float64) {
	for _, s := range samples {
		for _, f := range s.features {
			sum += float64(float64(f.Value) * float64(f.Value))
		}
	}
	return sum
}

// predict returns the model's value of a sample, and its derivative by the weighted sum.
func (b *episodeBatch) predict(s sample) (value, derivative float64) {
	output := eval.Dot(b.weights, s.features)
	if !b.isWinRate {
		return output, 1
	}
	value = s.sigmoid.At(output)
	return value, s.sigmoid.Slope * value * (1 - value)
}

// forOpponent returns a value as the other side sees it.
func (b *episodeBatch) forOpponent(value float64) float64 {
	if b.isWinRate {
		return 1 - value
	}
	return -value
}

// update takes one gradient step on the squared error between predictions and returns,
// summed over the episode, with the returns held fixed.
func (b *episodeBatch) update() {
	gamma, lambda := b.settings.Gamma, b.settings.Lambda
	steps := make([]float64, len(b.samples))
	nextValue, nextReturn := b.outcome, b.outcome
	for t, sample := range slices.Backward(b.samples) {
		value, derivative := b.predict(sample)
		future := b.forOpponent(float64((1-lambda)*nextValue) + float64(lambda*nextReturn))
		nextValue = value
		nextReturn = float64((1-gamma)*sample.label) + float64(gamma*future)
		steps[t] = b.stepSize * (nextReturn - value) * derivative
	}
	for t, s := range b.learned {
		for _, f := range s.features {
			b.weights[f.Index] += float64(steps[t] * float64(f.Value))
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
func (b *episodeBatch) diverged() bool {
	sum, limit := 0.0, impossibleStones
	if b.isWinRate {
		limit = stalledLogit
	}
	for _, s := range b.learned {
		size := math.Abs(eval.Dot(b.weights, s.features))
		if b.isWinRate {
			size *= s.sigmoid.Slope
		}
		sum += size
	}
	return !(sum <= limit*float64(len(b.learned))) // true for NaN too
}
