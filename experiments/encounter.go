package experiments

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/progress"
	"github.com/evallab/evallab/internal/rating"
)

// pairsPerScanUnit spares a scan's many short games a file each.
const pairsPerScanUnit = 25

// encounter is one repeat of a pairing.
type encounter struct {
	run *run
	*pairing
	// inputs are those of the player and the opponent.
	inputs [2]playerInput
	games  arena.Match
	series *arena.Series
}

func (e *encounter) jobs() (jobs []job) {
	for opening, openings := 0, e.match.games/2; opening < openings; {
		if e.match.isScan {
			jobs, opening = append(jobs, e.batchJob(opening, min(pairsPerScanUnit, openings-opening))), opening+pairsPerScanUnit
		} else {
			jobs, opening = append(jobs, e.pairJob(opening)), opening+1
		}
	}
	return jobs
}

func (e *encounter) input(opening, pairs int) pairInput {
	in := pairInput{
		Game: e.run.game.Name(), Player: e.inputs[0], Opponent: e.inputs[1],
		RandomPlies: e.games.RandomPlies, Seed: e.games.Seed, Opening: opening,
	}
	for i := 0; e.games.Book != nil && i < pairs; i++ {
		in.Starts = append(in.Starts, e.run.game.FormatLine(e.games.Start(opening+i)))
	}
	return in
}

// errNotStarted keeps a pair out of the store if an engine failed before it made a
// move. That is mostly a fault of the machine, so the next run tries again.
var errNotStarted = errors.New("an engine did not start")

func (e *encounter) pairJob(opening int) job {
	return job{1, func(ctx context.Context, task *progress.Task) error {
		if e.series.Test().Decision != rating.Undecided {
			task.Skip(1)
			return nil
		}
		var played storedPair
		play := func(ctx context.Context) (_ storedPair, err error) {
			var started bool
			if played, started, err = e.play(ctx, opening); err == nil && !started {
				err = errNotStarted
			}
			return played, err
		}
		err := unitJob(e.run, pairUnits, e.input(opening, 1), 1, play, func(stored storedPair) error { return e.add(opening, stored) }).do(ctx, task)
		if errors.Is(err, errNotStarted) {
			task.Add(1)
			return e.add(opening, played)
		}
		return err
	}}
}

func (e *encounter) batchJob(first, pairs int) job {
	play := func(ctx context.Context) (all []storedPair, err error) {
		all = make([]storedPair, pairs)
		for i := 0; i < pairs && err == nil; i++ {
			all[i], _, err = e.play(ctx, first+i)
		}
		return all, err
	}
	return unitJob(e.run, batchUnits, batchInput{e.input(first, pairs), pairs}, float64(pairs), play, func(all []storedPair) (err error) {
		for i, stored := range all {
			err = errors.Join(err, e.add(first+i, stored))
		}
		return err
	})
}

func (e *encounter) play(ctx context.Context, opening int) (stored storedPair, started bool, err error) {
	var spent [2]thinking
	timed := e.games
	timed.Timed = func(who int, took time.Duration) { spent[who] = thinking{spent[who].moves + 1, spent[who].time + took} }
	games, err := timed.Games(ctx, opening)
	if err != nil {
		return stored, false, fmt.Errorf("%s, %s against %s: %w", e.match.label(), e.player, e.opponent, err)
	}
	if !e.match.isScan {
		e.run.stopwatch.add(e.pairing, spent)
	}
	started = true
	for side, record := range games {
		stored[side].Line = e.run.game.FormatLine(record)
		if f := record.Forfeit; f != nil {
			stored[side].Forfeit = new(storedForfeit(*f))
			started = started && (f.Cause != game.SlowStart && f.Cause != game.Crash || len(record.Moves) > e.games.OpeningPlies(opening))
		}
	}
	return stored, started, nil
}

func (e *encounter) add(opening int, stored storedPair) (err error) {
	var games [2]game.Record
	for side := range games {
		if games[side], err = e.run.game.ParseLine(stored[side].Line); err != nil {
			return err
		}
		games[side].Forfeit = (*game.Forfeit)(stored[side].Forfeit)
		games[side].Players[side], games[side].Players[1-side] = e.player.String(), e.opponent.String()
	}
	e.series.Add(opening, arena.NewPair(games, e.games.OpeningPlies(opening)))
	return nil
}
