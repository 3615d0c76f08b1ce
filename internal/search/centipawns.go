package search

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Centipawns converts the value that a search by a model gave a position. A decided game is infinite.
func Centipawns(m *eval.Model, p game.Position, value float64) float64 {
	switch {
	case Decided(value):
		return math.Copysign(math.Inf(1), value)
	case m.Target == eval.Score:
		return value * 100 / game.PawnPoints
	}
	sigmoid := m.Sigmoids[m.Features.Stage(p)]
	return eval.CentipawnsALogit * (float64(sigmoid.Slope*value) + sigmoid.Offset)
}

// OutputOf is the inverse of [Centipawns], for a game that is not decided.
func OutputOf(m *eval.Model, p game.Position, centipawns float64) float64 {
	sigmoid := m.Sigmoids[m.Features.Stage(p)]
	switch {
	case m.Target == eval.Score:
		return centipawns * game.PawnPoints / 100
	case sigmoid.Slope == 0:
		return 0
	default:
		return (centipawns/eval.CentipawnsALogit - sigmoid.Offset) / sigmoid.Slope
	}
}

// CentipawnsOfWinRate is infinite for 0 and 1.
func CentipawnsOfWinRate(winRate float64) float64 {
	winRate = min(1, max(0, winRate)) // a running mean may round past them
	return eval.CentipawnsALogit * strictmath.Log(winRate/(1-winRate))
}
