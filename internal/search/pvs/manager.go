package pvs

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
)

// Managed returns a manager of the searcher's time, with no limits and no solver yet. It takes over Report.
func (s *Searcher) Managed(m *eval.Model) *search.Manager {
	var last Result
	s.Report = func(r Result) { last = r }
	return &search.Manager{
		Search: s,
		SetLimits: func(limits search.Limits) {
			s.Limits, last = limits, Result{} // since a forced move reports nothing
		},
		Scorer: func(p game.Position) (float64, bool) {
			return search.Centipawns(m, p, Output(m, p, last.Value, last.Exact)), last.Depth > 0
		},
	}
}

// Output puts the value of a position on the scale of a model's evaluator and of [eval.OutcomeValue].
func Output(m *eval.Model, p game.Position, value Score, exact bool) float64 {
	scale := incremental.ScaleOf(m)
	if exact {
		return eval.OutcomeValue(game.ByStones(scale.Stones(value)))
	} else if outcome, decided := scale.Outcome(value); decided {
		return eval.OutcomeValue(outcome)
	}
	return scale.Output(m.Features.Stage(p), value)
}
