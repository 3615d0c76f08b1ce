package measure

import (
	"github.com/evallab/evallab/experiments/internal/probe"
)

// Estimate returns the cost of measuring one repeat.
func (e Evaluation) Estimate(p *probe.Prober) probe.Cost {
	set := e.Set.Cost()
	seconds := float64(set.Games*p.Evaluations(e.Model.StandIn(p), set.Sample(p))) + e.Model.Saving(p)/2 // of which unpacking is a part
	return probe.Cost{Step: "prediction errors", Seconds: seconds * float64(e.Model.CurvePoints()), Cores: 1}
}
