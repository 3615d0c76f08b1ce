package nnue

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/report"
)

// generation is an entry of the learner's log.
type generation struct {
	nodes int
	// searched counts the positions of its games that have a score.
	searched int
	// positions counts those of the window that the network learned from.
	positions                   int
	trainingError, heldOutError float64
	// gate is its match with the champion of its time, if one was played.
	gate     arena.Standing
	promoted bool
	// elo is its lead over the last generation.
	elo stats.Estimate
}

// trainer is one repeat.
type trainer struct {
	*learner
	*learn.Env
	seed  uint64
	clock work.Clock
	// openingModel is nil if each generation's champion draws its openings.
	openingModel *work.Model
	// played has each generation's games, and champions who played them.
	played    []played
	champions []*work.Model
	// openings are those of the last generation's first games. Matches start from them.
	openings []string
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (trained learn.Trained, err error) {
	t := &trainer{learner: l, Env: env, seed: env.Seed(repeat), openingModel: env.Models.Final(l.opener, repeat)}
	latest, err := t.firstNetwork(repeat)
	if err != nil {
		return trained, err
	}
	champion, log, networks := cmp.Or(env.Models.Final(l.teacher, repeat), latest), []generation{}, []*work.Model{}
	var best *work.Model // the last network that passed its gate
	soFar := func() learn.Trained {
		return learn.Trained{Model: cmp.Or(best, latest), Log: log, Partial: fmt.Sprintf("%d of %d generations", len(log), l.generations)}
	}
	for number := 1; number <= l.generations; number++ {
		// A network that fails its gate plays no games, but goes on learning.
		next, g, err := t.advance(ctx, number, champion, latest)
		if err != nil {
			return soFar(), fmt.Errorf("generation %d: %w", number, err)
		} else if g.promoted {
			champion, best = next, next
		}
		latest, log, networks = next, append(log, g), append(networks, next)
	}
	elos, err := generations.Rate(ctx, env, networks, func(one, other *work.Model, number int) generations.Match {
		return t.newMatch(one, other, l.ratingGames, stream.Seed(t.seed, "rating", number))
	})
	if err != nil {
		return soFar(), err
	}
	for i := range log {
		log[i].elo = elos[i]
	}
	if best == nil {
		t.Warn(fmt.Sprintf("model %s, seed %d: no generation passed its gate, so the model is the last network, which did not beat its teacher", t.Model, t.seed))
	}
	if trained = (learn.Trained{Model: cmp.Or(best, latest), Log: log}); l.savePositions {
		trained.Dataset = t.dataset()
	}
	return trained, nil
}

func (t *trainer) firstNetwork(repeat int) (*work.Model, error) {
	switch {
	case t.from != nil:
		m := t.Models.Final(t.from, repeat).Unpack()
		m.Search, m.PVS = nil, nil
		return work.NewModel(m)
	case t.info.NNUE != nil:
		return work.NewModel(nnuefit.New(t.Game, t.info.Features, t.seed))
	default:
		return work.NewModel(fit.NewNetwork(t.Game, t.info.Features, *t.info.Network, t.info.Target, t.seed))
	}
}

// advance plays with the champion, trains the latest network, and lets the two meet.
func (t *trainer) advance(ctx context.Context, number int, champion, latest *work.Model) (next *work.Model, g generation, err error) {
	g = generation{nodes: t.nodesIn(number), promoted: true, elo: stats.Point(math.NaN())}
	if t.games > 0 {
		if g.searched, err = t.play(ctx, number, champion); err != nil {
			return nil, g, err
		}
	}
	if number == 1 && t.distilPasses > 0 {
		if latest, err = t.distil(ctx, latest); err != nil {
			return nil, g, err
		}
	}

	s, train := t.fit, t.fitNNUE
	if s.Alpha, s.Seed = t.alpha.At(number, t.generations), stream.Seed(t.seed, "nnue training", number); t.info.NNUE == nil {
		train = t.fitNetwork
	}
	result, err := train(ctx, latest, s, t.trainingWork(number))
	if err == nil {
		g.positions, g.trainingError, g.heldOutError = result.positions, result.trainingError, result.heldOutError
		next, err = work.NewModel(result.model)
	}
	if err != nil || t.gateGames == 0 {
		return next, g, err
	}

	gate := t.newMatch(next, champion, t.gateGames, stream.Seed(t.seed, "gate", number))
	if err = t.RunJobs(ctx, t.Width, gate.Jobs(t.Env, &t.clock), t.Meter); err == nil {
		g.gate = arena.Score(gate.Pairs)
		g.promoted = g.gate.Wins > g.gate.Losses
		t.Status(fmt.Sprintf("generation %d, %s Elo against the champion", number, report.FormatElo(rating.Elo(g.gate.Score))))
	}
	return next, g, err
}

// play stores a generation's games, and holds only the first of them: to fit a sigmoid, and for their openings.
func (t *trainer) play(ctx context.Context, number int, champion *work.Model) (searched int, err error) {
	const held = 2000
	opener := cmp.Or(t.openingModel, champion)
	in := selfPlayInput{
		Game: t.Game.Name(), Model: champion.Checksum, Opener: opener.Checksum, Nodes: t.nodesIn(number), Settings: t.selfPlay,
		Seed: stream.Seed(t.seed, "teaching", number), To: t.games,
	}
	first, counts := make([]teacher.Game, min(held, t.games)), new(atomic.Int64)
	var jobs []work.Job
	for _, unit := range in.units() {
		amount := float64(unit.To-unit.From) * float64(in.Nodes)
		jobs = append(jobs, selfPlayOp.TimedJob(t.Runner, &t.clock, unit, work.With(champion, opener), amount, func(games []teacher.Game) error {
			copy(first[min(len(first), unit.From):], games)
			for _, g := range games {
				counts.Add(int64(len(g.Scores)))
			}
			return nil
		}))
	}
	if err := t.RunJobs(ctx, t.Width, jobs, t.Meter); err != nil {
		return 0, err
	}
	slope, err := teacher.Slope(t.Game, champion.Header.Target, first)
	t.played, t.champions, t.openings = append(t.played, played{in, slope}), append(t.champions, champion), nil
	for i := 0; i < len(first) && err == nil; i++ {
		var opening game.Record
		if opening, err = first[i].Opening(t.Game); err == nil && len(first[i].Scores) > 0 {
			t.openings = append(t.openings, t.Game.FormatLine(opening))
		}
	}
	return int(counts.Load()), err
}

// recent returns the window, with the newest generation first.
func (t *trainer) recent() []played {
	window := slices.Clone(t.played[max(0, len(t.played)-t.window):])
	slices.Reverse(window)
	return window
}

// artifacts has some models, and those that it takes to play the last generations again.
func (t *trainer) artifacts(generations int, models ...*work.Model) *work.Artifacts {
	return work.With(slices.Concat(t.champions[max(0, len(t.champions)-generations):], models, []*work.Model{t.openingModel})...)
}

func (t *trainer) newMatch(one, other *work.Model, games int, seed uint64) generations.Match {
	m := generations.Match{
		One: one, Other: other, Player: play.ShallowPVS(t.Game, t.matchNodes),
		Seed: seed, Adjudication: t.selfPlay.Adjudication, Pairs: make([]arena.Pair, games/2),
	}
	if order := stream.New(seed, "openings", 0).Perm(len(t.openings)); len(order) > 0 {
		m.Opening = func(pair int) string { return t.openings[order[pair%len(order)]] }
	}
	return m
}
