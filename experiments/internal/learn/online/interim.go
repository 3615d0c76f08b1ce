package online

import (
	"fmt"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/tdmc"
)

// interimError is a moving mean of the error on episodes that the model has not yet learned from.
type interimError struct{ sum, positions float64 }

// observe samples the episodes, so that it costs little beside learning from them.
func (e *interimError) observe(w *work.Worker, t *tdmc.Trainer, episode tdmc.Episode, number int) {
	const every, decay = 10, 0.9
	if number%every != every-1 {
		return
	}
	e.sum, e.positions = float64(decay*e.sum), float64(decay*e.positions)
	var features []eval.Feature
	for i, p := range episode.Record.Positions() {
		label := episode.StoneDiffs[i]
		if t.Model.Target == eval.WinRate {
			label = t.Settings.Blended(episode.WinRates[i], label)
		}
		features = t.Model.Features.AppendFeatures(features[:0], p)
		e.sum += math.Abs(t.Model.Predict(p, eval.Dot(t.Model.Weights, features)) - label)
		e.positions++
	}
	w.Status(fmt.Sprintf("mean error %.3f in %s after %d episodes", e.sum/e.positions, t.Model.Target, number+1))
}
