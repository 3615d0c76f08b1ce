// Package rating turns the scores of pairs of games into Elo ratings and
// sequential tests. Elo is logistic: a lead of 400 means odds of ten to one, with a
// draw as half a win.
//
// A rating that the games leave unbounded is infinite, and so is that end of its
// interval.
package rating

import (
	"math"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

const eloPerLogit = 400 / math.Ln10

// Elo returns the lead that a mean score stands for. Between two players it is the
// estimate of maximum likelihood.
func Elo(score stats.Estimate) stats.Estimate {
	lead := func(score float64) float64 { return eloPerLogit * strictmath.Log(score/(1-score)) }
	return stats.Estimate{Mean: lead(score.Mean), Low: lead(score.Low), High: lead(score.High)}
}

// ExpectedScore returns the mean score of a player with a lead in Elo.
func ExpectedScore(lead float64) float64 { return 1 / (1 + strictmath.Exp(-lead/eloPerLogit)) }

// EloPerScore returns the slope of the lead at a score.
func EloPerScore(score float64) float64 { return eloPerLogit / (score * (1 - score)) }
