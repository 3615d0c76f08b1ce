// Package series plays the games of one pairing, in each of its repeats, and keeps them with their times.
package series

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/report"
)

// Games holds what a pairing has played so far.
type Games struct {
	// Match and Names are for messages and records. The player comes first.
	Match        string
	Names        [2]string
	Adjudication arena.Adjudication
	// Test is nil unless a repeat may stop early.
	Test *rating.SPRT
	// Batch is how many pairs share a unit, or 0 for a unit of each. No batch goes beyond a multiple of Block pairs.
	Batch, Block int

	// Repeats has the pairs of each.
	Repeats []*arena.Series
	// Thinking is that of the player and the opponent, in the games that this run played.
	Thinking [2]play.Thinking

	mutex sync.Mutex
	// times is by the side that the player took. It is nil for a game that was not timed.
	times      map[pairID][2]*[2]arena.TimeUse
	lastStatus time.Time
}

type pairID struct{ repeat, opening int }

// Pairs returns those of each repeat, up to the first repeat that has none.
func (g *Games) Pairs() (all [][]arena.Pair) {
	for _, s := range g.Repeats {
		if len(s.Pairs()) == 0 {
			break
		}
		all = append(all, s.Pairs())
	}
	return all
}

// Decision returns the one that the tests of all repeats reached, and is undecided if they differ or there is no test.
func (g *Games) Decision() rating.Decision {
	decision := rating.Undecided
	for i, s := range g.Repeats {
		if i > 0 && s.Test().Decision != decision {
			return rating.Undecided
		}
		decision = s.Test().Decision
	}
	return decision
}

// Repeat is what one repeat is played with.
type Repeat struct {
	Number  int
	Players [2]play.Player
	// Openings has no players.
	Openings arena.Match
}

// run is a repeat under way.
type run struct {
	*Games
	Repeat
	runner    *work.Runner
	artifacts *work.Artifacts
}

// Jobs returns those that bring a repeat up to some games.
func (g *Games) Jobs(runner *work.Runner, repeat Repeat, games int) []work.Job {
	for len(g.Repeats) <= repeat.Number {
		g.Repeats = append(g.Repeats, arena.NewSeries(g.Test))
	}
	r := run{g, repeat, runner, work.With(repeat.Players[0].Trained, repeat.Players[1].Trained)}
	var jobs []work.Job
	for next := len(g.Repeats[repeat.Number].Pairs()); next < games/2; {
		first, pairs := next, min(max(1, g.Batch), g.Block-next%g.Block)
		jobs = append(jobs, work.Job{Work: float64(pairs), Do: func(ctx context.Context, meter progress.Meter) error { return r.play(ctx, meter, first, pairs) }})
		next += pairs
	}
	if g.Test == nil || runner.ClusterCores() == 0 {
		return jobs
	}
	// A cluster must not play all the games of a test that may stop early. Each round
	// gives every core a pair, or adds half to the pairs so far if that is more.
	return []work.Job{{Work: float64(len(jobs)), Do: func(ctx context.Context, meter progress.Meter) (err error) {
		for from := 0; from < len(jobs) && err == nil; {
			to := min(len(jobs), from+max(runner.ClusterCores(), from/2))
			err = runner.RunJobs(ctx, runner.Width, jobs[from:to], meter)
			from = to
		}
		return err
	}}}
}

// play adds the pairs of some openings, unless the repeat's test is decided.
func (r run) play(ctx context.Context, meter progress.Meter, first, pairs int) (err error) {
	series, rules := r.Repeats[r.Number], r.runner.Game
	if series.Test().Decision != rating.Undecided {
		meter.Skip(float64(pairs))
		return nil
	}
	in := play.PairInput{Game: rules.Name(), Player: r.Players[0].Spec, Opponent: r.Players[1].Spec, RandomPlies: r.Openings.RandomPlies, Seed: r.Openings.Seed, Opening: first}
	in.Adjudication = r.Adjudication
	for i := 0; r.Openings.Book != nil && i < pairs; i++ {
		in.Starts = append(in.Starts, rules.FormatLine(r.Openings.Start(first+i)))
	}
	w, stored := r.runner.Worker(r.artifacts, meter, float64(pairs)), make([]play.Pair, 1)
	if r.Batch > 0 {
		stored, err = play.BatchOp.Run(ctx, w, play.BatchInput{PairInput: in, Pairs: pairs})
	} else {
		stored[0], err = play.PairOp.Run(ctx, w, in)
		r.addThinking(play.NoteOf(w).Thinking)
	}
	if err != nil {
		return fmt.Errorf("%s, %s against %s: %w", r.Match, r.Names[0], r.Names[1], err)
	}
	for i, pair := range stored {
		games, err := pair.Records(rules)
		if err != nil {
			return err
		}
		for side := range games {
			games[side].Players[side], games[side].Players[1-side] = r.Names[0], r.Names[1]
		}
		r.addTimes(pairID{r.Number, first + i}, pair)
		series.Add(first+i, arena.NewPair(games, r.Openings.OpeningPlies(first+i)))
	}
	r.showInterim()
	return nil
}

// showInterim is seldom due, since scoring reads all the games.
func (r run) showInterim() {
	const interval = 2 * time.Second
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if pairs := r.Pairs(); time.Since(r.lastStatus) >= interval && pairs != nil {
		s := arena.ScoreRepeats(pairs)
		r.lastStatus = time.Now()
		r.runner.Status(fmt.Sprintf("%s against %s: %s Elo in %s", r.Names[0], r.Names[1], report.FormatElo(rating.Elo(s.Score)), section.Count(s.Games(), "game")))
	}
}

func (g *Games) addThinking(spent [2]play.Thinking) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.Thinking[0].Add(spent[0])
	g.Thinking[1].Add(spent[1])
}

func (g *Games) addTimes(id pairID, pair play.Pair) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.times == nil {
		g.times = map[pairID][2]*[2]arena.TimeUse{}
	}
	if times := [2]*[2]arena.TimeUse{pair[0].Times, pair[1].Times}; times[0] != nil || times[1] != nil {
		g.times[id] = times
	}
}

// AddTimeUse adds to that of the player and the opponent.
func (g *Games) AddTimeUse(to [2]*timeuse.Player) {
	for repeat, pairs := range g.Pairs() {
		for opening, pair := range pairs {
			for playerSide, times := range g.times[pairID{repeat, opening}] {
				for side := 0; times != nil && side < len(times); side++ {
					use := to[side^playerSide]
					use.Games = append(use.Games, times[side])
					if f := pair.Games[playerSide].Forfeit; f != nil && f.Cause == game.Time && int(f.Loser) == side {
						use.LostOnTime++
					}
				}
			}
		}
	}
}
