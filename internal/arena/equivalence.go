package arena

import (
	"math"

	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
)

// Equivalence says whether two players are within a margin of each other.
type Equivalence string

// The findings.
const (
	Equivalent         Equivalence = "yes"
	NotEquivalent      Equivalence = "no"
	UnclearEquivalence Equivalence = "unclear"
)

// MarginP is the p-value of Schuirmann's two one-sided tests against a margin in Elo. It is
// doubled, so that it is below [stats.Level] exactly when the interval holds neither end of the margin.
func (s Standing) MarginP(margin float64) float64 {
	return max(s.pAgainst(rating.ExpectedScore(-margin)), s.pAgainst(rating.ExpectedScore(margin)))
}

// Equivalence returns the finding, given [Standing.MarginP] as corrected for its family.
func (s Standing) Equivalence(margin, correctedP float64) Equivalence {
	switch {
	case !(correctedP < stats.Level):
		return UnclearEquivalence
	case math.Abs(rating.Elo(s.Score).Mean) < margin:
		return Equivalent
	default:
		return NotEquivalent
	}
}
