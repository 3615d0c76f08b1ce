package rating

import (
	"math"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Pentanomial counts pairs of games by the player's half points in both, 0 to 4.
type Pentanomial [5]int

// Add counts a pair with a mean score from 0 to 1.
func (p *Pentanomial) Add(score float64) { p[int(math.Round(4*score))]++ }

// SPRT is a sequential test between two leads in Elo: Van den Bergh's generalised
// SPRT, in which each hypothesis fixes the mean score of a pair and leaves the
// chances of its five outcomes otherwise free.
type SPRT struct {
	Elo0, Elo1 float64
	// Alpha is the chance to accept Elo1 if Elo0 is true, and Beta the reverse.
	Alpha, Beta float64
}

// Decision is where a test stands.
type Decision string

// The decisions.
const (
	Undecided Decision = "undecided"
	AcceptH0  Decision = "H0"
	AcceptH1  Decision = "H1"
)

// Bounds returns Wald's limits for the log-likelihood ratio.
func (s SPRT) Bounds() (lower, upper float64) {
	return strictmath.Log(s.Beta / (1 - s.Alpha)), strictmath.Log((1 - s.Beta) / s.Alpha)
}

// Decide returns the log-likelihood ratio of Elo1 to Elo0, and what follows from it.
func (s SPRT) Decide(pairs Pentanomial) (llr float64, decision Decision) {
	llr = pairs.likelihoodCost(ExpectedScore(s.Elo0)) - pairs.likelihoodCost(ExpectedScore(s.Elo1))
	switch lower, upper := s.Bounds(); {
	case llr <= lower:
		return llr, AcceptH0
	case llr >= upper:
		return llr, AcceptH1
	default:
		return llr, Undecided
	}
}

// likelihoodCost returns the log-likelihood that is lost by fixing the mean score.
//
// The likeliest probabilities with that mean are proportional to count / (1 +
// multiplier*(score - mean)), at the Lagrange multiplier that maximises the concave sum
// below. At an end of the multiplier's range an outcome that was never seen gets some
// probability too, which is why a few identical pairs cannot end a test.
func (p Pentanomial) likelihoodCost(mean float64) float64 {
	sum := func(term func(gap float64) float64) (total float64) {
		for halfPoints, count := range p {
			if count > 0 {
				total += float64(float64(count) * term(float64(float64(halfPoints)/4)-mean))
			}
		}
		return total
	}
	low, high := -1/(1-mean), 1/mean
	for range 40 {
		multiplier := (low + high) / 2
		if sum(func(gap float64) float64 { return gap / (1 + float64(multiplier*gap)) }) > 0 {
			low = multiplier
		} else {
			high = multiplier
		}
	}
	return sum(func(gap float64) float64 { return strictmath.Log1p((low + high) / 2 * gap) })
}
