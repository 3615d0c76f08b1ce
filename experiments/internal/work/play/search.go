package play

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// UsesTime reports whether the player can be given a clock.
func (s Spec) UsesTime() bool {
	return s.Kind == AlphaBeta || s.Kind == PVS || s.Kind == PUCT || s.Kind == UCT || s.Engine != nil
}

// Scores reports whether the player gives the scores that adjudication needs.
func (s Spec) Scores() bool { return s.UsesTime() && s.Kind != GTP }

func (p Player) newAlphaBeta() (*search.Manager, *search.Searcher) {
	searcher := search.New(p.Trained.Evaluator(), search.Limits(p.Limits))
	searcher.Chance = search.Chance(p.Chance)
	if p.Width > 0 || p.Trained.Header.HasPolicy() && !p.NoPolicy {
		searcher.Policy, searcher.Width = p.Trained.Guide(!p.NoPolicy), p.Width
	}
	m := search.Managed(searcher, &p.Trained.Header)
	m.Limits = search.Limits(p.Limits)
	if p.Epsilon > 0 {
		m.Search = epsilonGreedy{searcher, selfplay.Random(), p.Epsilon}
	}
	return m, searcher
}

func (p Player) newUCT() *search.Manager {
	tree := &mc.UCT{Rollouts: p.Rollouts, Exploration: p.Exploration, EstimateVisits: p.EstimateVisits}
	if p.Trained != nil {
		evaluator := p.Trained.Evaluator()
		tree.Estimate = func(at game.Position) float64 { return p.Trained.Header.WinRate(at, evaluator.Evaluate(at)) }
	}
	return &search.Manager{
		Search: tree, Limits: search.Limits{Nodes: p.Simulations, Time: p.Time}, Scorer: byWinRate(tree.WinRate),
		SetLimits: func(l search.Limits) { tree.Simulations, tree.Time = l.Nodes, l.Time },
	}
}

func (p Player) newPUCT() *search.Manager {
	tree := puct.NewPlayer(p.Trained.Guide(!p.NoPolicy), puct.Settings{Exploration: p.Exploration, StoneValue: p.StoneValue, Width: p.Width, Techniques: p.Techniques})
	m := tree.Managed()
	m.Limits, m.Scorer = search.Limits(p.Limits), byWinRate(tree.WinRate)
	return m
}

func byWinRate(winRate func() (float64, bool)) func(game.Position) (float64, bool) {
	return func(game.Position) (float64, bool) {
		rate, known := winRate()
		return search.CentipawnsOfWinRate(rate), known
	}
}
