package match

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/config"
)

// Results holds the games of all matches and scans.
type Results struct {
	section.Seeds
	game           game.Game
	matches, scans []*Match
	played         map[*Match][]*result
	// familySizes holds the number of tests that were corrected together.
	familySizes map[string]int
	tuned       spsa.TunedEngines
}

// result is the games of a pairing.
type result struct {
	*pairing
	// series has an entry for each repeat, and standing is over all of them.
	series   []*arena.Series
	standing arena.Standing
	// holmP is the standing's p-value as corrected for its family, if it is tested.
	holmP float64

	mutex sync.Mutex
	// thinking is that of the player and the opponent, in the games that this run played.
	thinking [2]play.Thinking
	// times is by the side that the player took. It is nil for a game that was not timed.
	times map[pairID][2]*[2]arena.TimeUse
}

type pairID struct{ repeat, opening int }

// tested leaves out an SPRT, whose stopping when the games look decisive would make a p-value too small.
func (p *result) tested() bool { return p.standing.Testable() && p.match.test == nil }

func (p *result) repeats() (all [][]arena.Pair) {
	for _, s := range p.series {
		all = append(all, s.Pairs())
	}
	return all
}

func (p *result) verdict() arena.Verdict {
	if !p.tested() {
		return arena.Unclear
	}
	return p.standing.Verdict(p.holmP)
}

// of returns the pairings of some matches, in order.
func (r Results) of(matches ...*Match) (results []*result) {
	for _, m := range matches {
		results = append(results, r.played[m]...)
	}
	return results
}

func (r Results) all() []*Match { return slices.Concat(r.matches, r.scans) }

// Play tunes any engines, and then plays and scores the matches and scans.
func Play(ctx context.Context, env data.Env, models learn.Results, matches, scans []*Match) (Results, error) {
	tuned, err := spsa.TuneEngines(ctx, env.Runner, tunings(matches))
	if err != nil {
		return Results{}, err
	}
	ctx, stopEngines := engine.WithPool(ctx)
	defer stopEngines()
	r := Results{env.Seeds, env.Game, matches, scans, map[*Match][]*result{}, map[string]int{}, tuned}
	for i, some := range [][]*Match{matches, scans} {
		// Pairings differ in cost, so taking their openings in turn keeps the estimate of the time left steady.
		var rounds [][]work.Job
		for _, m := range some {
			each, err := r.schedule(env, models, m)
			if err != nil {
				return r, fmt.Errorf("%s: %w", m.label(), err)
			}
			for _, jobs := range each {
				rounds = append(rounds, make([][]work.Job, max(0, len(jobs)-len(rounds)))...)
				for round, j := range jobs {
					rounds[round] = append(rounds[round], j)
				}
			}
		}
		if err := env.Step(ctx, []string{"matches", "scans"}[i], env.Width, slices.Concat(rounds...)); err != nil {
			return r, err
		}
	}
	r.score(env.Warn)
	return r, nil
}

// schedule returns the jobs of each pairing and repeat.
func (r Results) schedule(env data.Env, models learn.Results, m *Match) (each [][]work.Job, err error) {
	for _, p := range m.pairings {
		r.played[m] = append(r.played[m], &result{pairing: p, times: map[pairID][2]*[2]arena.TimeUse{}})
	}
	for repeat := range r.Repeats {
		book, err := env.Book(m.openings, m.games/2, repeat)
		if err != nil {
			return nil, err
		}
		if book != nil && len(book) < m.games/2 && m.openings.RandomPlies == 0 && repeat == 0 {
			env.Warn(fmt.Sprintf("%s has %s for %s of games", m.label(), section.Count(len(book), "distinct opening"), section.Count(m.games/2, "pair")))
		}
		players := map[*Player]play.Player{}
		for _, p := range m.players {
			if players[p], err = p.InRepeat(r.game, models, r.tuned, repeat); err != nil {
				return nil, err
			}
		}
		for _, p := range r.played[m] {
			run := &matchRun{
				runner: env.Runner, result: p, repeat: repeat, players: [2]play.Player{players[p.player], players[p.opponent]}, pairs: arena.NewSeries(m.test),
				openings: arena.Match{Game: r.game, Book: book, RandomPlies: m.openings.RandomPlies, Seed: r.Seed(repeat)},
			}
			run.artifacts = work.With(run.players[0].Trained, run.players[1].Trained)
			p.series, each = append(p.series, run.pairs), append(each, run.jobs())
		}
	}
	return each, nil
}

// matchRun is one repeat of a pairing.
type matchRun struct {
	runner *work.Runner
	*result
	repeat    int
	players   [2]play.Player
	artifacts *work.Artifacts
	// openings has no players.
	openings arena.Match
	pairs    *arena.Series
}

func (m *matchRun) jobs() []work.Job {
	var jobs []work.Job
	size := 1
	if m.match.isScan {
		size = play.PairsPerBatch
	}
	for first := 0; first < m.match.games/2; first += size {
		pairs := min(size, m.match.games/2-first)
		jobs = append(jobs, work.Job{Work: float64(pairs), Do: func(ctx context.Context, meter progress.Meter) error { return m.play(ctx, meter, first, pairs) }})
	}
	if m.match.test == nil || m.runner.ClusterCores() == 0 {
		return jobs
	}
	// A cluster must not play all the games of a test that may stop early. Each round
	// gives every core a pair, or adds half to the pairs so far if that is more.
	return []work.Job{{Work: float64(len(jobs)), Do: func(ctx context.Context, meter progress.Meter) (err error) {
		for from := 0; from < len(jobs) && err == nil; {
			to := min(len(jobs), from+max(m.runner.ClusterCores(), from/2))
			err = m.runner.RunJobs(ctx, m.runner.Width, jobs[from:to], meter)
			from = to
		}
		return err
	}}}
}

// play adds the pairs of some openings to the series, unless its test is decided.
func (m *matchRun) play(ctx context.Context, meter progress.Meter, first, pairs int) (err error) {
	if m.pairs.Test().Decision != rating.Undecided {
		meter.Skip(float64(pairs))
		return nil
	}
	in := play.PairInput{Game: m.runner.Game.Name(), Player: m.players[0].Spec, Opponent: m.players[1].Spec, RandomPlies: m.openings.RandomPlies, Seed: m.openings.Seed, Opening: first}
	in.Adjudication = m.match.adjudication
	for i := 0; m.openings.Book != nil && i < pairs; i++ {
		in.Starts = append(in.Starts, m.runner.Game.FormatLine(m.openings.Start(first+i)))
	}
	w, stored := m.runner.Worker(m.artifacts, meter, float64(pairs)), make([]play.Pair, 1)
	if m.match.isScan {
		stored, err = play.BatchOp.Run(ctx, w, play.BatchInput{PairInput: in, Pairs: pairs})
	} else {
		stored[0], err = play.PairOp.Run(ctx, w, in)
		m.addThinking(play.NoteOf(w).Thinking)
	}
	if err != nil {
		return fmt.Errorf("%s, %s against %s: %w", m.match.label(), m.player, m.opponent, err)
	}
	for i, pair := range stored {
		games, err := pair.Records(m.runner.Game)
		if err != nil {
			return err
		}
		for side := range games {
			games[side].Players[side], games[side].Players[1-side] = m.player.String(), m.opponent.String()
		}
		m.addTimes(pairID{m.repeat, first + i}, pair)
		m.pairs.Add(first+i, arena.NewPair(games, m.openings.OpeningPlies(first+i)))
	}
	return nil
}

func (p *result) addTimes(id pairID, pair play.Pair) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if times := [2]*[2]arena.TimeUse{pair[0].Times, pair[1].Times}; times[0] != nil || times[1] != nil {
		p.times[id] = times
	}
}

func (p *result) addThinking(spent [2]play.Thinking) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.thinking[0].Add(spent[0])
	p.thinking[1].Add(spent[1])
}

// SecondsAMove returns the mean time of each player, by match, over the games that this run played.
func (r Results) SecondsAMove() map[string]map[string]float64 {
	means := map[string]map[string]float64{}
	for _, m := range r.matches {
		totals, seconds := map[*Player]play.Thinking{}, map[string]float64{}
		for _, p := range config.Filter(r.played[m], func(p *result) bool { return p.thinking != [2]play.Thinking{} }) {
			for who, player := range []*Player{p.player, p.opponent} {
				total := totals[player]
				total.Add(p.thinking[who])
				totals[player], seconds[player.String()] = total, float64(total.Time.Microseconds()/int64(max(1, total.Moves)))/1e6
			}
			means[m.String()] = seconds
		}
	}
	return means
}

// score totals each pairing, and corrects the p-values within each family.
func (r Results) score(warn func(string)) {
	families := map[string][]*result{}
	for _, m := range r.all() {
		for _, p := range r.played[m] {
			if p.standing = arena.ScoreRepeats(p.repeats()); p.tested() {
				families[m.family] = append(families[m.family], p)
			}
		}
		for _, caveat := range r.caveats(m) {
			warn(caveat)
		}
	}
	for family, results := range families {
		var p []float64
		for _, result := range results {
			p = append(p, result.standing.P)
		}
		for i, corrected := range stats.Holm(p) {
			results[i].holmP = corrected
		}
		r.familySizes[family] = len(results)
	}
}

// caveats says what a reader of a match's figures must not miss.
func (r Results) caveats(m *Match) (caveats []string) {
	games, distinct, faults := 0, 0, 0
	for _, p := range r.played[m] {
		games, distinct, faults = games+p.standing.Games(), distinct+p.standing.DistinctGames, faults+p.standing.Faults
	}
	if distinct < games {
		caveats = append(caveats, section.Sprintf("%s repeats games: %d of its %d are distinct, and the others narrow no interval", m.label(), distinct, games))
	}
	if faults > 0 {
		caveats = append(caveats, section.Sprintf("%s has games lost by an engine's fault and not by play: %d of %d; see the forfeits", m.label(), faults, games))
	}
	const maxPlayers = 5 // a scan has hundreds, and the table of times has them all
	for i, p := range config.Filter(r.timeUse(m), func(p timeuse.Player) bool { return p.Caveat() != "" }) {
		if i < maxPlayers {
			caveats = append(caveats, "in "+m.label()+", "+p.Caveat())
		}
	}
	return caveats
}

// Repeatable reports whether no player of some matches is limited by the clock or is an outside engine.
func Repeatable(matches ...*Match) bool {
	return !slices.ContainsFunc(matches, func(m *Match) bool {
		return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return !p.repeatable() })
	})
}
