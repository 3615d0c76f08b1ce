package teacher

import (
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Distiller labels positions by a teacher's evaluation alone. Such labels hold no noise and cost no search, so a student
// can have a hundred times as many. It belongs to one goroutine at a time.
type Distiller struct {
	// Model is the evaluator's, and needs no weights.
	Model     *eval.Model
	Evaluator eval.Evaluator
	Blend     Blend
	// Slope is that of the teacher's sigmoid.
	Slope float64
}

// Neighbours calls yield for two positions that follow each of a game's, unless their mover is in check. Three in four
// come from a random move and the rest from the game's, since most positions that a search evaluates follow a bad move.
func (d Distiller) Neighbours(rules game.Game, g Game, random *rand.Rand, yield func(p game.Position, label float64)) error {
	record, err := rules.ParseLine(g.Line)
	if err != nil {
		return err
	}
	p, moves := record.Start.Clone(), []game.Move(nil)
	for _, played := range record.Moves {
		moves = p.AppendMoves(moves[:0])
		chosen := [2]game.Move{moves[random.IntN(len(moves))], played}
		if random.IntN(2) == 0 {
			chosen[1] = moves[random.IntN(len(moves))]
		}
		for _, m := range chosen {
			if p.Play(m); Quiet(p, game.Pass) {
				yield(p, d.Blend.Value(search.Centipawns(d.Model, p, d.Evaluator.Evaluate(p)), d.Slope))
			}
			p.Undo()
		}
		p.Play(played)
	}
	return nil
}
