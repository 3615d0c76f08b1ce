package match

import (
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/data/openings"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/match/series"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/config"
)

// trained is what the players and openings of some repeats come from.
type trained struct {
	data.Env
	models learn.Results
	tuned  spsa.TunedEngines
	// first is the run's number for the repeat that is 0 here.
	first int
}

// Play tunes any engines, and then plays and scores the matches and scans. The trainer serves the further seeds of a precision target.
func Play(ctx context.Context, env data.Env, models learn.Results, trainer learn.Trainer, matches, scans []*Match) (Results, error) {
	r := Results{Seeds: env.Seeds, game: env.Game, played: map[*Match][]*result{}, familySizes: map[string]int{}}
	ready := func(m *Match) bool { return models.Has(env, m.needs(m.players...)...) }
	matches, scans = config.Filter(matches, ready), config.Filter(scans, ready)
	var err error
	if r.tuned, err = spsa.TuneEngines(ctx, env.Runner, tunings(matches)); err != nil {
		return r, work.UnlessUnfinished(err)
	}
	ctx, stopEngines := engine.WithPool(ctx)
	defer stopEngines()
	for _, m := range slices.Concat(matches, scans) {
		for _, p := range m.pairings {
			r.played[m] = append(r.played[m], p.start(r.Repeats))
		}
	}
	pilot := trained{env, models, r.tuned, 0}
	if err = pilot.play(ctx, "matches", r.of(matches...)); err == nil {
		err = pilot.refine(ctx, trainer, r.of(matches...))
	}
	if err == nil {
		err = pilot.play(ctx, "scans", r.of(scans...))
	}
	if err = work.UnlessUnfinished(err); err != nil {
		return r, err
	}
	for m, results := range r.played {
		r.played[m] = config.Filter(results, func(p *result) bool { return p.Pairs() != nil })
	}
	hasGames := func(m *Match) bool { return len(r.played[m]) > 0 }
	r.matches, r.scans = config.Filter(matches, hasGames), config.Filter(scans, hasGames)
	r.score(env.Warn)
	return r, nil
}

// needs returns the records and models of the openings, and of some players.
func (m *Match) needs(players ...*Player) []learn.Ref {
	needs := m.openings.Needs()
	for _, p := range players {
		if p.Learned != nil {
			needs = append(needs, p.Learned)
		}
	}
	return needs
}

func (p *pairing) start(repeats int) *result {
	const pairsPerRefinedBatch = 10 // few enough for a first round to keep all cores busy
	m := p.match
	games := &series.Games{Match: m.label(), Names: [2]string{p.player.String(), p.opponent.String()}, Adjudication: m.adjudication, Test: m.test, Block: m.games / 2}
	if m.isScan {
		games.Batch = play.PairsPerBatch
	} else if m.precision != nil && p.repeatable() {
		games.Batch = pairsPerRefinedBatch
	}
	return &result{pairing: p, Games: games, size: arena.Size{Repeats: repeats, Games: m.games}}
}

// play brings some pairings up to their sizes, in these repeats.
func (t trained) play(ctx context.Context, step string, results []*result) error {
	games := map[*Match]int{}
	var matches []*Match
	for _, p := range results {
		matches, games[p.match] = append(matches, p.match), max(games[p.match], p.size.Games)
	}
	matches = config.Distinct(matches)
	var requests []openings.Request
	for _, m := range matches {
		requests = append(requests, openings.Request{For: m.label(), Openings: m.openings, Size: games[m] / 2, WarnIfShort: t.first == 0})
	}
	books, err := openings.Books(ctx, t.Env, requests)
	if err != nil {
		return err
	}
	// Pairings differ in cost, so taking their openings in turn keeps the estimate of the time left steady.
	var rounds [][]work.Job
	for repeat := range t.Repeats {
		players := map[*Player]play.Player{}
		for _, p := range results {
			for _, who := range []*Player{p.player, p.opponent} {
				if _, made := players[who]; !made && err == nil {
					players[who], err = who.InRepeat(t.Game, t.models, t.tuned, repeat)
				}
			}
			if err != nil {
				return fmt.Errorf("%s: %w", p.match.label(), err)
			}
			with := series.Repeat{Number: t.first + repeat, Players: [2]play.Player{players[p.player], players[p.opponent]}, Openings: books[slices.Index(matches, p.match)][repeat]}
			for round, job := range p.Jobs(t.Runner, with, p.size.Games) {
				if round == len(rounds) {
					rounds = append(rounds, nil)
				}
				rounds[round] = append(rounds[round], job)
			}
		}
	}
	return t.Step(ctx, step, t.Width, slices.Concat(rounds...))
}
