package measure

import (
	"github.com/evallab/evallab/experiments/internal/data/cost"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
)

// Estimate returns the cost of measuring one repeat of a model on a set of positions.
func Estimate(p *probe.Prober, m *learn.Model, set cost.Positions) probe.Cost {
	unpacking := float64(m.Saving(p) / 4) // which is the quick part of saving
	point := float64(set.Games*p.Evaluations(m.StandIn(p), set.Sample(p))) + unpacking
	return probe.Cost{Step: "prediction errors", Seconds: point * float64(m.CurvePoints()), Cores: 1}
}
