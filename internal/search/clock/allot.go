package clock

import (
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// reserve is the time that a player keeps against lag and a busy machine.
const reserve = 200 * time.Millisecond

// horizon is the most moves that the main time is shared among.
const horizon = 40

// Allot returns the time to think on the next of some moves. It is never 0, which means no limit.
func (c Clock) Allot(movesToGo int) time.Duration {
	const shortest = 100 * time.Microsecond
	main, moves := max(0, c.Main), time.Duration(max(1, movesToGo))
	var share time.Duration
	switch {
	case c.Byoyomi > 0:
		share = main/moves + c.Byoyomi - min(reserve, c.Byoyomi/5)
	case main > reserve:
		// Other referees add the increment only after the move.
		share = min(main/2, (main-reserve)/moves+c.Increment)
	default: // the reserve fills up again
		share = min(main/2, main/horizon+c.Increment/2)
	}
	return max(shortest, share)
}

// Control is the mover's clock, with what a controller says about it.
type Control struct {
	Clock
	// MovesToGo is how many the main time must last for, and Overhead what each loses on its way.
	MovesToGo int
	Overhead  time.Duration
}

// Share is [Clock.Allot] less the overhead.
func (c Control) Share(movesToGo int) time.Duration { return max(1, c.Allot(movesToGo)-c.Overhead) }

// Allotting returns the byoyomi of which [Clock.Allot] gives a move just the given time.
func Allotting(moveTime time.Duration) Clock {
	return Clock{Byoyomi: moveTime + min(reserve, moveTime/4)}
}

// MovesToGo estimates how many moves the mover has yet to think about. A game that fills
// up is measured by a random one, with a quarter added since good play can last longer.
func MovesToGo(p game.Position) int {
	if _, fillsUp := p.(game.Endgame); !fillsUp {
		return horizon
	}
	mover, own := p.Mover(), 0
	random := stream.ForRollout(p.Hash(), 0)
	p = p.Clone()
	for moves := p.AppendMoves(nil); len(moves) > 0 && own < horizon; moves = p.AppendMoves(moves[:0]) {
		m := moves[random.Below(len(moves))]
		if p.Mover() == mover && m != game.Pass {
			own++
		}
		p.Play(m)
	}
	return min(horizon, own+own/4+1)
}
