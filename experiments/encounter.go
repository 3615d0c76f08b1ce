package experiments

import (
	"context"
	"errors"
	"fmt"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/console/progress"
)

// pairsPerScanUnit spares a scan's many short games a file each.
const pairsPerScanUnit = 25

// encounter is one repeat of a pairing.
type encounter struct {
	run *run
	*pairing
	// inputs are those of the player and the opponent.
	inputs   [2]playerInput
	supplies *supplies
	// openings has no players.
	openings arena.Match
	series   *arena.Series
}

func (e *encounter) jobs() (jobs []job) {
	for opening, openings := 0, e.match.games/2; opening < openings; {
		if e.match.isScan {
			jobs, opening = append(jobs, e.batchJob(opening, min(pairsPerScanUnit, openings-opening))), opening+pairsPerScanUnit
		} else {
			jobs, opening = append(jobs, e.pairJob(opening)), opening+1
		}
	}
	if e.match.test != nil && e.run.cluster != nil {
		return []job{e.inRounds(jobs)}
	}
	return jobs
}

// inRounds keeps a cluster from playing all the games of a test that may stop early. Each
// round gives every core a pair, or adds half to the pairs so far if that is more.
func (e *encounter) inRounds(pairs []job) job {
	return job{float64(len(pairs)), func(ctx context.Context, meter progress.Meter) (err error) {
		cores := e.run.cluster.ArraySize * e.run.slurm.CPUs
		for from := 0; from < len(pairs) && err == nil; {
			to := min(len(pairs), from+max(cores, from/2))
			from, err = to, e.run.runJobs(ctx, e.run.width, pairs[from:to], meter)
		}
		return err
	}}
}

func (e *encounter) input(opening, pairs int) pairInput {
	in := pairInput{
		Game: e.run.game.Name(), Player: e.inputs[0], Opponent: e.inputs[1],
		RandomPlies: e.openings.RandomPlies, Seed: e.openings.Seed, Opening: opening,
	}
	for i := 0; e.openings.Book != nil && i < pairs; i++ {
		in.Starts = append(in.Starts, e.run.game.FormatLine(e.openings.Start(opening+i)))
	}
	return in
}

func (e *encounter) pairJob(opening int) job {
	return job{1, func(ctx context.Context, meter progress.Meter) error {
		if e.series.Test().Decision != rating.Undecided {
			meter.Skip(1)
			return nil
		}
		w := e.run.workshop(e.supplies, meter, 1)
		stored, err := pairErrand.run(ctx, e.run, w, e.input(opening, 1))
		if err != nil {
			return e.blame(err)
		}
		e.run.stopwatch.add(e.pairing, w.notes.Thinking)
		return e.add(opening, stored)
	}}
}

func (e *encounter) batchJob(first, pairs int) job {
	return job{float64(pairs), func(ctx context.Context, meter progress.Meter) error {
		all, err := batchErrand.run(ctx, e.run, e.run.workshop(e.supplies, meter, float64(pairs)), batchInput{e.input(first, pairs), pairs})
		if err != nil {
			return e.blame(err)
		}
		for i, stored := range all {
			err = errors.Join(err, e.add(first+i, stored))
		}
		return err
	}}
}

func (e *encounter) blame(err error) error {
	return fmt.Errorf("%s, %s against %s: %w", e.match.label(), e.player, e.opponent, err)
}

func (e *encounter) add(opening int, stored storedPair) error {
	games, err := stored.records(e.run.game)
	if err != nil {
		return err
	}
	for side := range games {
		games[side].Players[side], games[side].Players[1-side] = e.player.String(), e.opponent.String()
	}
	e.series.Add(opening, arena.NewPair(games, e.openings.OpeningPlies(opening)))
	return nil
}
