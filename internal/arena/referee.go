package arena

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/clock"
)

// ExternalPlayer keeps a board of its own, as an outside engine does. Any of its errors
// may be a [*game.Forfeit].
type ExternalPlayer interface {
	game.Player
	// Begin readies it for a game.
	Begin(ctx context.Context) error
	// Observe tells it of a move that is about to be played, unless it chose it.
	Observe(p game.Position, m game.Move)
	// GameOver tells it its result, unless the game was lost by its own fault or broken off.
	GameOver(result float64)
	// End frees what Begin took, even if that failed.
	End()
}

// referee runs one game.
type referee struct {
	players    [2]game.Player
	playerSide game.Side
	timed      func(who int, took time.Duration)
	random     *rand.Rand
	record     game.Record

	// These are indexed by the side.
	controls [2]TimeControl
	clocks   [2]clock.Clock
	used     [2]TimeUse

	adjudicator Adjudicator
}

func (r *referee) play(ctx context.Context, opening game.Record) error {
	r.record = game.Record{Start: opening.Start, Moves: slices.Clone(opening.Moves)}
	if _, over := opening.End().Outcome(); over {
		return nil
	}
	for side, player := range r.players {
		if external, ok := player.(ExternalPlayer); ok {
			defer external.End()
			if err := external.Begin(ctx); err != nil {
				return r.endIfForfeit(game.Side(side), err)
			}
		}
	}
	p := opening.Start.Clone()
	for _, m := range opening.Moves {
		r.announce(p, m, game.First, game.Second)
	}
	err := r.playOn(ctx, p)
	if err == nil {
		r.announceResult(p)
	}
	return err
}

// playOn plays from the end of the opening.
func (r *referee) playOn(ctx context.Context, p game.Position) error {
	r.clocks = [2]clock.Clock{r.controls[game.First].Clock, r.controls[game.Second].Clock}
	for _, over := p.Outcome(); !over; _, over = p.Outcome() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if result, cause := r.adjudicator.Verdict(len(r.record.Moves)); cause != "" {
			r.record.Stated, r.record.Cause = new(result), cause
			return nil
		}
		mover := p.Mover()
		m, err := r.chooseInTime(ctx, p)
		if err != nil {
			return r.endIfForfeit(mover, err)
		} else if !p.Legal(m) {
			return errors.New("a built-in player chose an illegal move")
		}
		r.adjudicator.hear(r.players[mover], p)
		r.record.Moves = append(r.record.Moves, m)
		r.announce(p, m, mover.Other())
	}
	return nil
}

func (r *referee) announceResult(end game.Position) {
	f := r.record.Forfeit
	for side := range game.Side(2) {
		atFault := f != nil && f.Loser == side && f.Cause != game.Resignation
		if external, ok := r.players[side].(ExternalPlayer); ok && !atFault {
			external.GameOver(outcomeFor(r.record, end, side).Result)
		}
	}
}

// announce plays a move, after telling the external players on the given sides.
func (r *referee) announce(p game.Position, m game.Move, to ...game.Side) {
	for _, side := range to {
		if external, ok := r.players[side].(ExternalPlayer); ok {
			external.Observe(p, m)
		}
	}
	p.Play(m)
}

// endIfForfeit ends the game if a side's error is a forfeit, and returns any other.
func (r *referee) endIfForfeit(side game.Side, err error) error {
	forfeit, ok := errors.AsType[*game.Forfeit](err)
	if !ok {
		return err
	}
	r.record.Forfeit = &game.Forfeit{Loser: side, Cause: forfeit.Cause, Detail: forfeit.Detail}
	return nil
}

func isForfeit(err error, cause game.Cause) bool {
	forfeit, ok := errors.AsType[*game.Forfeit](err)
	return ok && forfeit.Cause == cause
}
