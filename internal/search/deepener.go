package search

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/clock"
)

// Deepener is a search by iterative deepening whose values are on the scale of a model's evaluator:
// a [Searcher], or that of package tactical.
type Deepener interface {
	game.Player
	Search(ctx context.Context, p game.Position) (Result, error)
	MultiPV(ctx context.Context, p game.Position, moves []game.Move, depth, n int) ([]Variation, error)
	Line(p game.Position, m game.Move, maxPlies int) []game.Move

	SetLimits(limits Limits)
	SetReport(report func(Result))
	SetTableSize(megabytes int)
	Release()
}

// SetReport sets Report.
func (s *Searcher) SetReport(report func(Result)) { s.Report = report }

// Managed returns a manager of a search's time, with no limits and no solver yet. It takes over the report.
// The model needs no weights.
func Managed(s Deepener, model *eval.Model) *Manager {
	var last Result
	s.SetReport(func(r Result) { last = r })
	return &Manager{
		Search: s, Searcher: s,
		SetLimits: func(limits Limits) {
			last = Result{} // since a forced move reports nothing
			s.SetLimits(limits)
		},
		Scorer: func(p game.Position) (float64, bool) { return Centipawns(model, p, last.Value), last.Depth > 0 },
	}
}

// Timekeeper is a [Deepener] that decides for itself how much of a clock a move gets.
type Timekeeper interface {
	// SetClock makes a clock one more limit of later searches, unless it is nil.
	SetClock(c *clock.Control)
}
