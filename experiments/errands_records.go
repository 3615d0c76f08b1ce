package experiments

import (
	"context"
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/selfplay"
)

var (
	selfPlayErrand   = unitErrand(selfPlayUnits, playRecords)
	engineGameErrand = unitErrand(engineGameUnits, playEngineGame)
	correctionErrand = unitErrand(correctionUnits, correctRecords)
)

// gamesPerUnit returns how many games take some seconds to play, correct or label.
func gamesPerUnit(g game.Game, solveEmpties, rollouts int) int {
	const quickEmpties, quickRollouts = 14, 100
	most := 500
	if _, slow := g.Start().(game.Tactical); slow {
		most = 5
	}
	return max(1, min(most>>min(max(0, solveEmpties-quickEmpties), 30), most*quickRollouts/max(1, rollouts)))
}

func playRecords(ctx context.Context, w *workshop, d *store.Checkpoint, in selfPlayInput) ([]string, error) {
	mover, err := w.contestant(in.Player)
	if err != nil {
		return nil, err
	}
	player, searcher := mover.newPlayerAndSearcher()
	return collect(w, d, in.To-in.From, searcher, func(i int) (string, error) {
		random := stream.New(in.Seed, "record", in.From+i)
		record, err := selfplay.Play(ctx, selfplay.Opening(w.game, in.RandomPlies, random), player, player, random)
		if err != nil {
			return "", err
		}
		return w.game.FormatLine(record), nil
	})
}

// playEngineGame takes a resignation for the result, and any other forfeit for an error.
func playEngineGame(ctx context.Context, w *workshop, _ *store.Checkpoint, in selfPlayInput) (stored storedGame, err error) {
	mover, err := w.contestant(in.Player)
	if err != nil {
		return stored, err
	}
	random := stream.New(in.Seed, "record", in.From)
	record, err := arena.Referee(ctx, selfplay.Opening(w.game, in.RandomPlies, random), mover.newPlayer(), mover.newPlayer(), random)
	if f := record.Forfeit; err == nil && f != nil && f.Cause != game.Resignation {
		err = f
	} else if f != nil {
		stored.Forfeit = new(storedForfeit(*f))
	}
	if err != nil {
		return stored, fmt.Errorf("game %d: %w", in.From+1, err)
	}
	stored.Line = w.game.FormatLine(record)
	return stored, nil
}

func correctRecords(ctx context.Context, w *workshop, d *store.Checkpoint, in correctionInput) ([]string, error) {
	corrector, noPlayer := w.contestant(in.Player)
	games, noGames := w.supplies.games.get(in.Games)
	if err := errors.Join(noPlayer, noGames); err != nil {
		return nil, err
	}
	player, searcher := corrector.newPlayerAndSearcher()
	return collect(w, d, len(games), searcher, func(i int) (string, error) {
		record, err := dataset.Correct(ctx, games[i], player, in.Empties)
		if err != nil {
			return "", err
		}
		return w.game.FormatLine(record), nil
	})
}
