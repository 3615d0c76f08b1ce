package teacher

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/search"
)

// Openings says how games start: with from 1 to Plies moves, each drawn by a softmax of the moves' values.
type Openings struct {
	Plies int `json:"opening_plies"`
	// Temperature is the loss in centipawns that makes a move e times less likely.
	Temperature float64 `json:"temperature"`
}

// Opener draws openings by a model, which looks one ply ahead and then through the captures.
// It belongs to one goroutine at a time.
type Opener struct {
	model  *eval.Model
	tracer *search.Tracer
	moves  []game.Move
}

// NewOpener needs no weights in the model.
func NewOpener(model *eval.Model, evaluator eval.Evaluator) *Opener {
	return &Opener{model: model, tracer: search.NewTracer(context.Background(), evaluator, 1)}
}

// Draw returns an opening, which is shorter if its game ends.
func (o *Opener) Draw(g game.Game, s Openings, random *rand.Rand) game.Record {
	record, p := game.Record{Start: g.Start()}, g.Start()
	for range 1 + random.IntN(s.Plies) {
		if o.moves = p.AppendMoves(o.moves[:0]); len(o.moves) == 0 {
			break
		}
		m := o.choose(p, s.Temperature, random)
		record.Moves = append(record.Moves, m)
		p.Play(m)
	}
	return record
}

// choose takes the best value after adding Gumbel noise to each, which is a draw from their softmax.
// Most moves then need only a bound.
func (o *Opener) choose(p game.Position, temperature float64, random *rand.Rand) (chosen game.Move) {
	best := math.Inf(-1)
	for i, m := range o.moves {
		noise, floor := -float64(temperature*strictmath.Log(strictmath.ExpFloat64(random))), math.Inf(-1)
		if i > 0 {
			floor = search.OutputOf(o.model, p, best-noise)
		}
		if value, _ := o.tracer.Trace(p, m, floor, math.Inf(1)); value > floor {
			if score := float64(scoreOf(search.Centipawns(o.model, p, value))) + noise; score > best {
				best, chosen = score, m
			}
		}
	}
	return chosen
}
