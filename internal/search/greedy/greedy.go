// Package greedy picks a move by looking one ply ahead.
package greedy

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/evallab/evallab/game"
)

// ErrGameOver is a player's answer when it is asked to move in a finished game.
var ErrGameOver = errors.New("there is no move to choose: the game is over")

// Best returns the move with the lowest value for the opponent, breaking ties at
// random. It calls opponentValue with each move played on p.
func Best(p game.Position, moves []game.Move, random *rand.Rand, opponentValue func() float64) (game.Move, error) {
	switch len(moves) {
	case 0:
		return 0, ErrGameOver
	case 1:
		return moves[0], nil
	}
	best, least, ties := moves[0], math.Inf(1), 0
	for _, m := range moves {
		p.Play(m)
		value := opponentValue()
		p.Undo()
		if value < least {
			least, ties = value, 0
		}
		if value == least {
			ties++
			if random.IntN(ties) == 0 {
				best = m
			}
		}
	}
	return best, nil
}
