package search

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// centipawnsALogit is the scale on which shogi programs put a win rate.
const centipawnsALogit = 600

// Centipawns converts the value that a search by a model gave a position. A decided game is infinite.
func Centipawns(m *eval.Model, p game.Position, value float64) float64 {
	switch {
	case Decided(value):
		return math.Copysign(math.Inf(1), value)
	case m.Target == eval.Score:
		return value * 100 / game.PawnPoints
	}
	sigmoid := m.Sigmoids[m.Features.Stage(p)]
	return centipawnsALogit * (float64(sigmoid.Slope*value) + sigmoid.Offset)
}

// CentipawnsOfWinRate is infinite for 0 and 1.
func CentipawnsOfWinRate(winRate float64) float64 {
	winRate = min(1, max(0, winRate)) // a running mean may round past them
	return centipawnsALogit * strictmath.Log(winRate/(1-winRate))
}
