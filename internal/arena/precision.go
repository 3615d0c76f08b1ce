package arena

import (
	"math"

	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
)

// Size is that of a pairing: its repeats, and the games in each.
type Size struct{ Repeats, Games int }

// Total returns the games of all repeats.
func (s Size) Total() int { return s.Repeats * s.Games }

// Variance splits the variance of a score between the seed of a repeat and the luck of one game.
type Variance struct{ Seed, Game float64 }

// Variance returns the components of a one-way random-effects analysis, for a standing of some size.
func (s Standing) Variance(size Size) Variance {
	perGame := float64(size.Total()) / s.sample.Count // where duplicates cost games, and tell nothing
	v := Variance{Game: float64(perGame * max(s.sample.Mean*(1-s.sample.Mean), 1/(4*s.sample.Count)))}
	if s.repeats != nil {
		_, deviation := stats.MeanStdDev(s.repeats)
		v.Seed = max(0, float64(deviation*deviation)-v.Game/float64(size.Games))
	}
	return v
}

// Of returns the variance of the score at a size.
func (v Variance) Of(size Size) float64 {
	return (v.Seed + v.Game/float64(size.Games)) / float64(size.Repeats)
}

// HalfWidth returns how far the interval reaches from the lead, in Elo, on its longer side.
func (s Standing) HalfWidth() float64 {
	elo := rating.Elo(s.Score)
	if math.IsInf(elo.Mean, 0) {
		return math.Inf(1)
	}
	return max(elo.Mean-elo.Low, elo.High-elo.Mean)
}

// Precision is a target for the width of a pairing's interval, with a budget.
type Precision struct {
	// Elo is the target for [Standing.HalfWidth].
	Elo float64
	// Pilot is the first size. Each repeat's games stay a multiple of its games.
	Pilot Size
	// MaxGames is over all repeats. A seed is taken to cost as much as MaxGames / MaxRepeats games.
	MaxGames, MaxRepeats int
}

const (
	// minRepeats keeps a few seeds that agree by luck from ending a pairing.
	minRepeats = 16
	// headroom makes most plans reach their target. Stopping only where the variance has just come
	// out low would narrow the intervals.
	headroom = 1.1
	// maxGrowth bounds the cost of one round against all before, since the first variances are rough.
	maxGrowth = 3
	// maxCopies ends a pairing that has played each distinct pair so often, since more games would be more copies.
	maxCopies = 10
)

// Next returns the size to grow to, which is the same size once the target is met or the budget spent.
// It looks at the spread of the results, and not at who leads.
func (p Precision) Next(s Standing, size Size) Size {
	least := p.least(size)
	if least == size && s.HalfWidth() <= p.Elo || s.DistinctPairs*maxCopies < size.Total()/2 {
		return size
	}
	lead := rating.Elo(s.Score).Mean
	halfWidth := min(s.Score.Mean-rating.ExpectedScore(lead-p.Elo), rating.ExpectedScore(lead+p.Elo)-s.Score.Mean)
	v := s.Variance(size)
	if p.Plan(v, halfWidth, least) == size { // the interval is wider than its variance says
		halfWidth = math.Sqrt(v.Of(size)) * stats.Z
	}
	limit := maxGrowth * p.cost(size)
	if size.Repeats == 1 {
		return Size{1, min(p.Plan(v, halfWidth, least).Games, maxGrowth*size.Games)}
	}
	// Every later seed must play as many games as the earlier ones. So the games are planned for a
	// seed variance that is one standard error higher, and the seeds then for the variance as measured.
	doubt := float64(float64(size.Repeats)*v.Of(size)) * math.Sqrt(2/float64(size.Repeats-1))
	games, next := p.Plan(Variance{v.Seed + float64(doubt), v.Game}, halfWidth, least).Games, least
	for next.Games < min(games, p.gamesFor(v, halfWidth, least.Repeats)) && p.cost(next) < limit {
		next.Games += p.Pilot.Games
	}
	for next.Repeats < p.MaxRepeats && next.Total()+next.Games <= p.MaxGames && p.cost(next) < limit && p.gamesFor(v, halfWidth, next.Repeats) > next.Games {
		next.Repeats++
	}
	if next == size { // no seed is left in the budget
		return p.Plan(v, halfWidth, least)
	}
	return next
}

// gamesFor returns how many each of some repeats needs for an interval to reach no further than a share of the score.
func (p Precision) gamesFor(v Variance, halfWidth float64, repeats int) int {
	critical := stats.Z
	if repeats > 1 {
		critical = stats.Critical(repeats)
	}
	room := float64(float64(repeats)*(halfWidth*halfWidth/(headroom*critical*critical))) - v.Seed
	if room <= 0 || v.Game/room > float64(p.MaxGames) {
		return p.MaxGames + 1
	}
	return p.Pilot.Games * int(math.Ceil(v.Game/room/float64(p.Pilot.Games)))
}

func (p Precision) least(size Size) Size {
	if size.Repeats > 1 {
		size.Repeats = max(size.Repeats, min(minRepeats, p.MaxRepeats, p.MaxGames/size.Games))
	}
	return size
}

// Guess returns the size that near-equal players would take, if their seeds' leads had some standard deviation in Elo.
func (p Precision) Guess(seedElo float64) Size {
	const perGame = 0.2 // a coin's 0.25, less what draws and uneven openings take
	deviation := seedElo / rating.EloPerScore(0.5)
	if p.Pilot.Repeats == 1 {
		deviation = 0
	}
	return p.Plan(Variance{deviation * deviation, perGame}, rating.ExpectedScore(p.Elo)-0.5, p.least(p.Pilot))
}

// Largest returns the size that spends the whole budget.
func (p Precision) Largest() Size {
	repeats := min(p.MaxRepeats, p.MaxGames/p.Pilot.Games)
	return Size{repeats, p.MaxGames / repeats}
}

// AfterStopping returns the standing with its p-values corrected for a size that [Precision.Next] chose. A pairing
// tends to stop where its repeats happen to agree, so Student's test gets half its degrees of freedom.
func (s Standing) AfterStopping() Standing {
	s.freedom = max(1, s.freedom/2)
	s.P = s.pAgainst(0.5)
	return s
}

// Plan returns the cheapest size from some least on whose interval should reach no further than a
// share of the score, or else the most precise in the budget.
func (p Precision) Plan(v Variance, halfWidth float64, least Size) Size {
	best, reached := least, false
	for repeats := least.Repeats; repeats <= p.MaxRepeats && repeats*least.Games <= p.MaxGames; repeats++ {
		needed, affordable := p.gamesFor(v, halfWidth, repeats), p.MaxGames/repeats/p.Pilot.Games*p.Pilot.Games
		size, reaches := Size{repeats, max(least.Games, min(needed, affordable))}, needed <= affordable
		if reaches && (!reached || p.cost(size) < p.cost(best)) || !reaches && !reached && v.Of(size) < v.Of(best) {
			best, reached = size, reaches
		}
		if least.Repeats == 1 || reached && p.cost(Size{repeats, least.Games}) > p.cost(best) {
			break
		}
	}
	return best
}

// cost is in games.
func (p Precision) cost(s Size) float64 {
	return float64(s.Repeats) * (float64(s.Games) + float64(p.MaxGames)/float64(p.MaxRepeats))
}

// ToDecide returns the size that would give a verdict four times in five, if the lead is as measured: the
// same games in more repeats, or in a single repeat more games. With a margin above 0, showing
// equivalence counts too. The test is corrected for a family of some tests. It is zero if it is beyond reach.
func (s Standing) ToDecide(size Size, margin float64, tests int) Size {
	return s.decide(s.Variance(size), size, margin, tests)
}

func (s Standing) decide(v Variance, size Size, margin float64, tests int) Size {
	const power, maxGames = 0.8, 1e8
	distance := math.Abs(s.Score.Mean - 0.5)
	errors := stats.CriticalZ(stats.Level/float64(tests)) + stats.CriticalZ(2*(1-power))
	if toMargin := rating.ExpectedScore(margin) - 0.5 - distance; toMargin > distance {
		// Near even, either end of the margin can be the one that fails.
		distance, errors = toMargin, stats.CriticalZ(stats.Level/float64(tests))+stats.CriticalZ(1-power)
	}
	factor := max(1, v.Of(size)*errors*errors/(distance*distance))
	switch {
	case !(factor*float64(size.Total()) < maxGames):
		return Size{}
	case size.Repeats == 1:
		return Size{1, 2 + 2*int(factor*float64(size.Games)/2)}
	default:
		const forStudent = 2 // Guenther, "Sample size formulas for normal theory t tests"
		return Size{int(math.Ceil(factor*float64(size.Repeats))) + forStudent, size.Games}
	}
}
