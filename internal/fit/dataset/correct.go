package dataset

import (
	"context"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

// Correct has a player take both sides from the first position with at most the
// given empties. A game that never gets there stays as it is.
func Correct(ctx context.Context, g Game, player game.Player, empties int) (game.Record, error) {
	moves, found := g.FirstWithin(empties)
	if !found {
		return g.Record, nil
	}
	kept := game.Record{Start: g.Record.Start, Moves: g.Record.Moves[:moves]}
	return selfplay.Play(ctx, kept, player, player, stream.New(idOf(g.Line), "correction", 0))
}
