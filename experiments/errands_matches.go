package experiments

import (
	"context"
	"errors"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/storage/store"
)

var (
	pairErrand  = errand[pairInput, storedPair]{name: pairUnits.Name, do: findOrPlayPair}
	batchErrand = unitErrand(batchUnits, timed(playBatch, false))
)

// errNotStarted keeps a pair out of the store if an engine failed before it made a
// move. That is mostly a fault of the machine, so the next run tries again.
var errNotStarted = errors.New("an engine did not start")

func findOrPlayPair(ctx context.Context, w *workshop, in pairInput) (storedPair, error) {
	if w.notes.Unstored == nil {
		if stored, err := unitErrand(pairUnits, playPair).do(ctx, w, in); !errors.Is(err, errNotStarted) {
			return stored, err
		}
		w.meter.Add(1)
	}
	return *w.notes.Unstored, nil
}

// playPair has the first game for its draft.
func playPair(ctx context.Context, w *workshop, d *store.Checkpoint, in pairInput) (pair storedPair, err error) {
	m, err := in.match(w)
	if err != nil {
		return pair, err
	}
	m.Timed = func(who int, took time.Duration) { w.notes.Thinking[who].add(thinking{1, took}) }
	var started [2]bool
	if pair[game.First], started[game.First] = store.Resume[storedGame](d); !started[game.First] {
		if pair[game.First], started[game.First], err = playStored(ctx, m, in.Opening, game.First); err == nil && started[game.First] {
			err = store.Keep(d, func() storedGame { return pair[game.First] })
		}
	}
	if err == nil {
		pair[game.Second], started[game.Second], err = playStored(ctx, m, in.Opening, game.Second)
	}
	if err == nil && started != [2]bool{true, true} {
		w.notes.Unstored, err = &pair, errNotStarted
	}
	return pair, err
}

func playBatch(ctx context.Context, w *workshop, d *store.Checkpoint, in batchInput) ([]storedPair, error) {
	m, err := in.match(w)
	if err != nil {
		return nil, err
	}
	return collect(w, d, in.Pairs, nil, func(i int) (pair storedPair, err error) {
		for side := game.First; side <= game.Second && err == nil; side++ {
			pair[side], _, err = playStored(ctx, m, in.Opening+i, side)
		}
		return pair, err
	})
}

// match has a book that is right for just the openings of the input.
func (in pairInput) match(w *workshop) (arena.Match, error) {
	player, noPlayer := w.contestant(in.Player)
	opponent, noOpponent := w.contestant(in.Opponent)
	m := arena.Match{
		Game: w.game, NewPlayer: player.newPlayer, NewOpponent: opponent.newPlayer,
		Book: make([]game.Record, len(in.Starts)), RandomPlies: in.RandomPlies, Seed: in.Seed,
	}
	err := errors.Join(noPlayer, noOpponent)
	for i := 0; i < len(in.Starts) && err == nil; i++ {
		m.Book[(in.Opening+i)%len(m.Book)], err = w.game.ParseLine(in.Starts[i])
	}
	return m, err
}

func playStored(ctx context.Context, m arena.Match, opening int, side game.Side) (stored storedGame, started bool, err error) {
	record, err := m.PlayAs(ctx, opening, side)
	if err != nil {
		return stored, false, err
	}
	f := record.Forfeit
	if stored.Line = m.Game.FormatLine(record); f == nil {
		return stored, true, nil
	}
	// An engine that the signal to stop reached first has lost no game.
	if stored.Forfeit = new(storedForfeit(*f)); f.Cause == game.Crash && cluster.Interrupted(ctx) {
		return stored, false, ctx.Err()
	}
	return stored, f.Cause != game.SlowStart && f.Cause != game.Crash || len(record.Moves) > m.OpeningPlies(opening), nil
}
