package experiments

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/dataset"
	"github.com/evallab/evallab/internal/stream"
	"github.com/evallab/evallab/selfplay"
)

// engineGameJobs returns the jobs that fill in games by an outside engine against itself.
// A resignation gives the result, and any other forfeit is an error.
func (r *run) engineGameJobs(set *recordSet, repeat int, games []dataset.Game) (jobs []job) {
	mover := r.contestant(set.player, repeat)
	for number := range games {
		in := selfPlayInput{Game: r.game.Name(), Player: mover.input, RandomPlies: set.randomPlies, Seed: r.seedOf(repeat), From: number, To: number + 1}
		play := func(ctx context.Context) (stored storedGame, err error) {
			random := stream.New(in.Seed, "record", number)
			record, err := arena.Referee(ctx, selfplay.Opening(r.game, in.RandomPlies, random), mover.newPlayer(), mover.newPlayer(), random)
			if f := record.Forfeit; err == nil && f != nil && f.Cause != game.Resignation {
				err = f
			} else if f != nil {
				stored.Forfeit = new(storedForfeit(*f))
			}
			if err != nil {
				return stored, fmt.Errorf("records %s, game %d: %w", set, number+1, err)
			}
			stored.Line = r.game.FormatLine(record)
			return stored, nil
		}
		jobs = append(jobs, unitJob(r, engineGameUnits, in, 1, play, func(stored storedGame) (err error) {
			if games[number], err = dataset.Parse(r.game, stored.Line); stored.Forfeit != nil {
				games[number].Record.Stated = new(float64(stored.Forfeit.Loser))
			}
			return err
		}))
	}
	return jobs
}
