package sibling

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/data/cost"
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
	if l.iterations == 0 || l.sameFeatures() {
		return from
	}
	return p.Derived(fmt.Sprint(from.Key, " among ", l.features.Spec()), func() *eval.Model {
		return &eval.Model{Game: from.Game, Features: l.features, Target: eval.Score, Weights: l.place(from.Weights), Sigmoids: learn.Sigmoids(l.features, learn.ScoreGain)}
	})
}

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	records, own := l.records.Cost(), m.StandIn(p)
	s := sampler{Prober: p, games: records.Games(p), search: l.search}
	s.Positions, s.search.Skip = p.Positions(s.games, probe.Span{From: l.search.Skip}), 0
	_, s.tactical = p.Game.Start().(game.Tactical)
	twice, heldOut := l.work()
	games, iterations := twice/2, float64(l.iterations)

	if l.iterations == 0 {
		return []probe.Cost{{Seconds: heldOut * estimateSearches(s, "agreement ", own, sibling.Search.Measure)}}
	}
	first := probe.Cost{Seconds: games * s.estimateLeaves(own), Cores: cost.Units(int(games), data.GamesPerUnit(p.Game, 0, 0))}
	seconds := float64((iterations - 1) * first.Seconds)
	if l.teacher != nil {
		first.Key = fmt.Sprint("leaves ", records.Key(p.Game), records.Kept, games, l.teacher, l.search)
		first.Seconds = games * s.estimateLeaves(l.teacher.StandIn(p))
	}
	if heldOut > 0 {
		seconds += float64((iterations + 1) * heldOut * estimateSearches(s, "agreement ", own, sibling.Search.Measure))
	}
	perGame, perFit := l.estimateFit(s, own)
	seconds += float64(iterations * games * perGame)
	// An iteration packs the weights, the rates and the prior, some of them several times.
	const packings = 6
	return []probe.Cost{first, {Seconds: seconds, Cores: first.Cores}, {Seconds: iterations * (perFit + float64(packings*m.Saving(p))), Cores: 1}}
}

// sampler gives the records that are timed. A tactical game's are single moves, since a whole one is
// slow to search. Any other's moves are too quick for that: a new searcher would take most of the time.
type sampler struct {
	*probe.Prober
	*probe.Positions
	games    *probe.Games
	tactical bool
	// search skips no moves.
	search sibling.Search
}

func (s sampler) records(round int) (records []game.Record) {
	if !s.tactical {
		return []game.Record{s.games.List[round%len(s.games.List)].Record}
	}
	for _, at := range s.Sample(round) {
		if at.Legal(at.Played) { // unless the record broke off here
			records = append(records, game.Record{Start: at.Position, Moves: []game.Move{at.Played}})
		}
	}
	return records
}

// inGame turns the seconds of a round's records into those of one game.
func (s sampler) inGame(seconds float64) float64 {
	if s.tactical {
		return s.InGame(seconds)
	}
	return float64(seconds * s.PerGame / s.games.Plies)
}

// estimateSearches returns the seconds that one of the two kinds of search takes for a game.
func estimateSearches[Out any](s sampler, key string, m *probe.StandIn, search func(sibling.Search, context.Context, eval.Evaluator, game.Record) (Out, error)) float64 {
	return s.inGame(s.Exponential(fmt.Sprint(key, m.Key, s.Key), s.search.Depth, 1, func(depth, round int) probe.Task {
		settings, evaluator, records := s.search, m.ForPlay().Evaluator(), s.records(round)
		settings.Depth = depth
		return func(ctx context.Context) (err error) {
			for i := 0; i < len(records) && err == nil; i++ {
				_, err = search(settings, ctx, evaluator, records[i])
			}
			return err
		}
	}))
}

func (s sampler) estimateLeaves(m *probe.StandIn) float64 {
	return estimateSearches(s, fmt.Sprint("leaves ", s.search.Window, s.search.KeepOutside), m, sibling.Search.Leaves)
}

// estimateFit returns the seconds that each game adds to an iteration's fit, and those that the weights take whatever the games.
func (l *learner) estimateFit(s sampler, m *probe.StandIn) (perGame, perFit float64) {
	s.search.Depth = 1 // which hardly changes the pairs
	key := fmt.Sprint(m.Key, s.Key, s.search)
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
		for _, record := range s.records(0) {
			found, _ := s.search.Leaves(context.Background(), evaluator, record) // which fails only if cancelled
			records, leaves = append(records, record), append(leaves, found)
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
	adding := s.Linear("add pairs "+key, 1, func(int, int) probe.Task {
		pairs := scratch()
		return func(context.Context) error { return add(pairs) }
	})
	// The first pass brings the weights in use into the cache, where a fit keeps the common ones.
	warm := sync.OnceValue(func() func() {
		visit := sample().Pass(l.Loss, floats.ScaleTo(make([]float64, len(m.Weights)), l.Gain, m.Weights))
		visit()
		return visit
	})
	pass := s.Linear(fmt.Sprint("pairs ", key, l.Loss), 1, func(int, int) probe.Task {
		visit := warm()
		return func(context.Context) error {
			visit()
			return nil
		}
	})
	perFit = s.Linear(fmt.Sprint("updates ", m.Key, l.Optimiser), float64(l.Updates), func(updates, _ int) probe.Task {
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
	return s.inGame(adding + float64(float64(l.Updates+1)*pass)), perFit
}
