package arena

import (
	"context"
	"fmt"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search/clock"
)

// TimeControl is the time that the referee holds a player to. The zero value sets none.
type TimeControl struct {
	Clock clock.Clock
	// Margin is how far a move may overrun the clock.
	Margin time.Duration
}

func (t TimeControl) running() bool { return t.Clock != clock.Clock{} }

// ClockedPlayer is a player that wants to know the clocks.
type ClockedPlayer interface {
	// Prepare comes before each of its moves under a time control, and costs it no time.
	// An opponent without a clock is shown with the player's own. The error may be a [*game.Forfeit].
	Prepare(ctx context.Context, p game.Position, clocks [2]clock.Clock) error
}

// TimeUse is how one side spent its time in a game.
type TimeUse struct {
	// Moves holds the time of each move but passes, and of one that lost on time.
	Moves []time.Duration `json:"moves_ns"`
	// LeastLeft is the least time that any of them had to spare under a time control.
	LeastLeft time.Duration `json:"least_left_ns"`
}

// chooseInTime asks the mover for a move, and runs its clock. It stops waiting when the flag falls.
func (r *referee) chooseInTime(ctx context.Context, p game.Position) (game.Move, error) {
	mover := p.Mover()
	control, available := r.controls[mover], r.clocks[mover].Available()
	turn := ctx
	if control.running() {
		if err := r.prepare(ctx, p); err != nil {
			return 0, err
		}
		var cancel context.CancelFunc
		turn, cancel = context.WithTimeout(ctx, available+control.Margin)
		defer cancel()
	}
	asked := time.Now()
	m, err := r.players[mover].Choose(turn, p, r.random)
	took := time.Since(asked)

	// A player that failed in time has lost by that, however long it took to say how.
	flagged := control.running() && ctx.Err() == nil && !isForfeit(err, game.Crash) &&
		(took > available+control.Margin || err != nil && turn.Err() != nil)
	if flagged || err == nil && m != game.Pass {
		r.used[mover].add(took, available-took, control.running())
	}
	if flagged {
		detail := fmt.Sprintf("no move within the %v that it had and the margin of %v", max(0, available).Round(time.Millisecond), control.Margin)
		return 0, &game.Forfeit{Cause: game.Time, Detail: detail}
	}
	if err == nil && r.timed != nil {
		r.timed(int(mover^r.playerSide), took)
	}
	r.clocks[mover] = r.clocks[mover].After(took)
	return m, err
}

func (r *referee) prepare(ctx context.Context, p game.Position) error {
	mover, clocks := p.Mover(), r.clocks
	player, clocked := r.players[mover].(ClockedPlayer)
	if !clocked {
		return nil
	}
	if !r.controls[mover.Other()].running() {
		clocks[mover.Other()] = clocks[mover]
	}
	return player.Prepare(ctx, p, clocks)
}

func (u *TimeUse) add(took, left time.Duration, onClock bool) {
	if onClock && (u.Moves == nil || left < u.LeastLeft) {
		u.LeastLeft = left
	}
	u.Moves = append(u.Moves, took)
}
