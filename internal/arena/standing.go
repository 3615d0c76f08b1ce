package arena

import (
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/stats"
)

// Standing is a match from the player's view.
type Standing struct {
	game.Tally
	// BySide is indexed by the side that the player took.
	BySide [2]game.Tally
	// Forfeits counts those of both players, and Faults those that are no resignation.
	Forfeits, Faults int
	// Adjudicated counts the games that the referee ended by scores or by length.
	Adjudicated int
	// DistinctGames leaves out duplicates, and DistinctPairs is the size of the [Sample].
	DistinctGames, DistinctPairs int
	// Score is the mean result with its interval.
	Score stats.Estimate
	// P is the two-sided p-value of equal strength. It is below [stats.Level]
	// exactly when the interval leaves out one half.
	P float64

	// sample is the mean of the distinct pairs, and repeats the score of each repeat if there are several.
	sample  stats.Proportion
	repeats []float64
	// freedom is that of Student's test over the repeats.
	freedom int
}

// Score totals one or more pairs. The games of a pair share an opening, so the
// interval takes the pair as its sample. Duplicate games do not narrow it.
func Score(pairs []Pair) Standing {
	var s Standing
	var distinct []float64
	sample, seen := Sample{}, map[uint64]bool{}
	for _, pair := range pairs {
		for side, outcome := range pair.outcomes {
			s.Add(outcome)
			s.BySide[side].Add(outcome)
			seen[pair.fingerprints[side]] = true
			if forfeit := pair.Games[side].Forfeit; forfeit != nil {
				s.Forfeits++
				if forfeit.Cause != game.Resignation {
					s.Faults++
				}
			} else if pair.Games[side].Stated != nil {
				s.Adjudicated++
			}
		}
		if sample.Admit(pair) {
			distinct = append(distinct, pair.Score())
		}
	}
	s.DistinctGames = len(seen)
	s.estimate(s.WinRate(), distinct)
	return s
}

// estimate sets the score from its mean over all games, and the distinct pairs. Leaving
// duplicates out can shift the mean, so the interval covers both means.
func (s *Standing) estimate(mean float64, distinct []float64) {
	s.DistinctPairs, s.sample = len(distinct), stats.ProportionOf(distinct)
	s.Score = stats.Proportion{Mean: mean, Count: s.sample.Count}.Estimate().Covering(s.sample.Estimate())
	s.P = s.pAgainst(0.5)
}

// ScoreRepeats totals a match that was repeated with other seeds. Each repeat
// trains its own models, so games within one are more alike than games across
// them; the interval therefore also covers Student's interval over the repeats.
func ScoreRepeats(repeats [][]Pair) Standing {
	standing := Score(slices.Concat(repeats...))
	if len(repeats) > 1 {
		var scores []float64
		for _, pairs := range repeats {
			scores = append(scores, Score(pairs).Score.Mean)
		}
		standing.coverRepeats(scores)
	}
	return standing
}

func (s *Standing) coverRepeats(scores []float64) {
	s.repeats, s.freedom, s.Score = scores, len(scores)-1, s.Score.Covering(stats.Mean(scores).Clamp(0, 1))
	s.P = s.pAgainst(0.5)
}

// pAgainst returns the two-sided p-value of a supposed score: the largest of those behind the interval.
func (s Standing) pAgainst(supposed float64) float64 {
	p := stats.Proportion{Mean: s.Score.Mean, Count: s.sample.Count}.PAgainst(supposed)
	include := func(mean, other float64) {
		if p = max(p, other); (mean-supposed)*(s.Score.Mean-supposed) <= 0 {
			p = 1
		}
	}
	include(s.sample.Mean, s.sample.PAgainst(supposed))
	if s.repeats != nil {
		include(stats.Average(s.repeats), stats.MeanPWith(s.freedom, s.repeats, supposed))
	}
	return p
}

// FirstPlayerWins returns the share of games that the side which moves first won.
func (s Standing) FirstPlayerWins() float64 {
	return float64(s.BySide[game.First].Wins+s.BySide[game.Second].Losses) / float64(s.Games())
}

// StoneDiff returns the mean over the games that were played out, or NaN if none was.
func (s Standing) StoneDiff() float64 {
	return float64(s.StoneDiffSum) / float64(s.Games()-s.Forfeits-s.Adjudicated)
}

// Testable reports whether there is more than one sample, and a game decided by play.
func (s Standing) Testable() bool { return s.DistinctPairs > 1 && s.Faults < s.Games() }

// LOS returns the likelihood of superiority: the chance that the player is the
// stronger, from a flat prior. It is NaN unless the standing is testable.
func (s Standing) LOS() float64 {
	switch {
	case !s.Testable():
		return math.NaN()
	case s.Score.Mean > 0.5:
		return 1 - float64(s.P/2)
	default:
		return s.P / 2
	}
}

// Verdict is a finding about a player, against its opponent.
type Verdict string

// The verdicts.
const (
	Stronger Verdict = "stronger"
	Weaker   Verdict = "weaker"
	Unclear  Verdict = "unclear"
)

// Verdict returns the finding, given the p-value as corrected for its family.
func (s Standing) Verdict(correctedP float64) Verdict {
	switch {
	case !(correctedP < stats.Level):
		return Unclear
	case s.Score.Mean > 0.5:
		return Stronger
	default:
		return Weaker
	}
}

// OnBothSides is the rule of thumb that the stronger player is the one with more
// wins on each side of the board. Between equals it finds one up to half the time.
func OnBothSides(bySide [2]game.Tally) Verdict {
	first, second := bySide[game.First], bySide[game.Second]
	switch {
	case first.Wins > first.Losses && second.Wins > second.Losses:
		return Stronger
	case first.Wins < first.Losses && second.Wins < second.Losses:
		return Weaker
	default:
		return Unclear
	}
}
