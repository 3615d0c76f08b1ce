package sibling

import (
	"context"
	"fmt"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/sibling"
)

// WarmStart implements [learn.WarmStarter].
func (l *learner) WarmStart(p *probe.Prober) *probe.StandIn {
	if l.from == nil {
		return nil
	}
	from := l.from.StandIn(p)
	if l.sameFeatures() {
		return from
	}
	return p.Derived(fmt.Sprint(from.Key, " among ", l.features.Spec()), func() *eval.Model {
		return &eval.Model{Game: from.Game, Features: l.features, Target: eval.Score, Weights: l.place(from.Weights), Sigmoids: learn.Sigmoids(l.features, learn.ScoreGain)}
	})
}

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	records, own := l.records.Cost(), m.StandIn(p)
	positions := p.Positions(records.Games(p), probe.Span{From: l.search.Skip})
	twice, heldOut := l.work()
	games, iterations := twice/2, float64(l.iterations)

	first := probe.Cost{Seconds: games * l.estimateLeaves(p, own, positions)}
	seconds := float64((iterations - 1) * first.Seconds)
	if l.teacher != nil {
		first.Key = fmt.Sprint("leaves ", records.Key(p.Game), records.Kept, games, l.teacher, l.search)
		first.Seconds = games * l.estimateLeaves(p, l.teacher.StandIn(p), positions)
	}
	if heldOut > 0 {
		seconds += float64((iterations + 1) * heldOut * l.estimateAgreement(p, own, positions))
	}
	perGame, perFit := l.estimateFit(p, own, positions)
	seconds += float64(iterations * games * perGame)
	// An iteration packs the weights, the rates and the prior, some of them several times.
	const packings = 6
	return []probe.Cost{first, {Seconds: seconds}, {Seconds: iterations * (perFit + float64(packings*m.Saving(p))), Cores: 1}}
}

// oneMove is a record of just the move that was played in a position.
func oneMove(at probe.Position) game.Record {
	if !at.Legal(at.Played) { // the record broke off here
		return game.Record{Start: at.Position}
	}
	return game.Record{Start: at.Position, Moves: []game.Move{at.Played}}
}

// sampleSearch has no moves to skip, and no more depth than can be timed.
func (l *learner) sampleSearch(depth int) sibling.Search {
	s := l.search
	s.Skip, s.Depth = 0, depth
	return s
}

func (l *learner) estimateLeaves(p *probe.Prober, m *probe.StandIn, positions *probe.Positions) float64 {
	key := fmt.Sprint("leaves ", m.Key, positions.Key, l.sampleSearch(0))
	return positions.InGame(p.Exponential(key, l.search.Depth, 1, func(depth, round int) probe.Task {
		evaluator := m.ForPlay().Evaluator()
		return positions.Each(round, func(ctx context.Context, at probe.Position) error {
			_, err := l.sampleSearch(depth).Leaves(ctx, evaluator, oneMove(at))
			return err
		})
	}))
}

func (l *learner) estimateAgreement(p *probe.Prober, m *probe.StandIn, positions *probe.Positions) float64 {
	return positions.InGame(p.Exponential(fmt.Sprint("agreement ", m.Key, positions.Key), l.search.Depth, 1, func(depth, round int) probe.Task {
		evaluator := m.ForPlay().Evaluator()
		return positions.Each(round, func(ctx context.Context, at probe.Position) error {
			_, err := l.sampleSearch(depth).Measure(ctx, evaluator, oneMove(at))
			return err
		})
	}))
}

// estimateFit returns the seconds that each game adds to an iteration's fit, and those that the weights take whatever the games.
func (l *learner) estimateFit(p *probe.Prober, m *probe.StandIn, positions *probe.Positions) (perGame, perFit float64) {
	key := fmt.Sprint(m.Key, positions.Key, l.sampleSearch(0))
	var records []game.Record
	var leaves []sibling.Leaves
	add := func(pairs *sibling.Pairs) (err error) {
		for i := 0; i < len(records) && err == nil; i++ {
			err = pairs.Add(i, records[i], leaves[i])
		}
		return err
	}
	sample := sync.OnceValue(func() *sibling.Pairs {
		evaluator := m.ForPlay().Evaluator()
		for _, at := range positions.Sample(0) {
			found, _ := l.sampleSearch(1).Leaves(context.Background(), evaluator, oneMove(at)) // which fails only if cancelled
			records, leaves = append(records, oneMove(at)), append(leaves, found)
		}
		pairs := sibling.NewPairs(l.features, len(records))
		_ = add(pairs) // whose error the timing of it reports
		return pairs
	})
	// These are only added to. The first time allocates what a fit keeps.
	scratch := sync.OnceValue(func() *sibling.Pairs {
		sample()
		pairs := sibling.NewPairs(l.features, len(records))
		_ = add(pairs)
		return pairs
	})
	adding := p.Linear("add pairs "+key, 1, func(int, int) probe.Task {
		pairs := scratch()
		return func(context.Context) error { return add(pairs) }
	})
	pass := p.Linear(fmt.Sprint("pairs ", key, l.Loss), 1, func(int, int) probe.Task {
		visit := sample().Pass(l.Loss, make([]float64, len(m.Weights)))
		return func(context.Context) error {
			visit()
			return nil
		}
	})
	perFit = p.Linear(fmt.Sprint("updates ", m.Key, l.Optimiser), float64(l.Updates), func(updates, _ int) probe.Task {
		problem := sibling.Problem{Settings: l.Settings, Pairs: sample(), Prior: m.Weights, Anchor: -1, Workers: 1, Updated: func() {}}
		problem.Updates = updates
		return func(ctx context.Context) (err error) {
			if problem.Pairs.Count() > 0 {
				// From weights of 0 a fit makes all its updates.
				_, _, err = problem.Fit(ctx, l.Start(make([]float64, len(m.Weights))))
			}
			return err
		}
	})
	return positions.InGame(adding + float64(float64(l.Updates+1)*pass)), perFit
}
