package measure

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// sums adds up how far predictions lie from labels.
type sums struct {
	positions, plies, correct, absolute, squared float64
	// These are NaN for a model that predicts no stone difference.
	stones, squaredStones float64
}

// with adds a position.
func (s sums) with(m *eval.Model, output float64, p data.TestPosition) sums {
	predicted := m.WinRate(p.Position, output)
	s.positions++
	s.plies += float64(p.Ply())
	s.absolute += math.Abs(predicted - p.WinRate)
	s.squared += float64((predicted - p.WinRate) * (predicted - p.WinRate))
	if predicted > 0.5 && p.WinRate > 0.5 || predicted < 0.5 && p.WinRate < 0.5 {
		s.correct++
	}
	miss := output - p.StoneDiff
	if m.Target != eval.StoneDiff {
		miss = math.NaN()
	}
	s.stones += math.Abs(miss)
	s.squaredStones += float64(miss * miss)
	return s
}

func (s sums) without(part sums) sums {
	return sums{
		s.positions - part.positions, s.plies - part.plies, s.correct - part.correct, s.absolute - part.absolute, s.squared - part.squared,
		s.stones - part.stones, s.squaredStones - part.squaredStones,
	}
}

// Metric is one way to sum up prediction errors: a value of the key measure.
type Metric struct {
	name, title, axis, meaning string
	format                     report.Format
	InStones                   bool
	of                         func(sums) float64
}

var metrics = []Metric{
	{"mean_error", "Mean error", "mean error in win rate", "the mean distance between the predicted and the measured win rate",
		report.Decimal, false, func(s sums) float64 { return s.absolute / s.positions }},
	{"accuracy", "Accuracy", "accuracy", "the share of positions where both lie on the same side of 0.5",
		report.Percent, false, func(s sums) float64 { return s.correct / s.positions }},
	{"rms_error", "RMS error", "RMS error in win rate", "the root mean square of the error in win rate",
		report.Decimal, false, func(s sums) float64 { return math.Sqrt(s.squared / s.positions) }},
	{"stone_error", "Stone error", "mean error in stones", "the mean distance between the predicted stone difference and the label",
		report.Decimal, true, func(s sums) float64 { return s.stones / s.positions }},
	{"stone_rms_error", "Stone RMS error", "RMS error in stones", "the root mean square of the error in stones",
		report.Decimal, true, func(s sums) float64 { return math.Sqrt(s.squaredStones / s.positions) }},
}

// MeanError is the default metric.
var MeanError = metrics[0]

// ReadMetric reads the key measure.
func ReadMetric(t *config.Table) Metric {
	return metrics[slices.Index(metricNames(), config.Get(t, "measure", config.OneOf(metricNames()...), MeanError.name))]
}

// Axis returns its name on a plot.
func (m Metric) Axis() string { return m.axis }

func metricNames() (names []string) {
	for _, m := range metrics {
		names = append(names, m.name)
	}
	return names
}

func (m Metric) clamp(e stats.Estimate) stats.Estimate {
	if m.InStones {
		return e.Clamp(0, math.Inf(1))
	}
	return e.Clamp(0, 1)
}

func noteOn(shown []Metric) string {
	var sentences []string
	for i, m := range shown {
		if i == 0 || shown[i-1].name != MeanError.name {
			m.meaning = strings.Replace(m.meaning, "both", "the predicted and the measured win rate", 1)
		}
		sentences = append(sentences, m.title+" is "+m.meaning+".")
	}
	return strings.Join(sentences, " ")
}
