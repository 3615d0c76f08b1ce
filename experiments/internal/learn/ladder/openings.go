package ladder

import (
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/selfplay"
)

// opener draws random openings. It belongs to one goroutine at a time.
type opener struct {
	game game.Game
	// within is how far from even the judge may rate an opening. The judge is nil if that is 0, for any distance.
	within    float64
	judge     *eval.Model
	evaluator eval.Evaluator
}

func newOpener(g game.Game, judge *work.Model, within float64) opener {
	if within == 0 {
		return opener{game: g}
	}
	return opener{g, within, &judge.Header, judge.Evaluator()}
}

// draw settles for the most even of its tries, since a game may have no balanced opening of some length.
func (o opener) draw(plies int, random *rand.Rand) (opening game.Record) {
	const tries = 100
	if o.judge == nil || plies == 0 {
		return selfplay.Opening(o.game, plies, random)
	}
	least := math.Inf(1)
	for try := 0; try < tries && least > o.within; try++ {
		candidate := selfplay.Opening(o.game, plies, random)
		end, distance := candidate.End(), 1.0
		if _, over := end.Outcome(); !over {
			distance = math.Abs(o.judge.WinRate(end, o.evaluator.Evaluate(end)) - 0.5)
		}
		if distance < least {
			opening, least = candidate, distance
		}
	}
	return opening
}
