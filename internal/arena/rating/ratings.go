package rating

import (
	"math"
	"slices"

	"github.com/evallab/evallab/internal/arena/stats"
)

// Result is one pair of games between two players, who are numbered from 0.
type Result struct {
	Player, Opponent int
	// Score is the player's mean over both games.
	Score float64
	// Results with the same Repeat share trained models, and those with the same
	// Opening as well share their start. Both count from 0.
	Repeat, Opening int
	// Duplicate marks a pair that duplicates an earlier game, and so is no new evidence.
	Duplicate bool
}

// Anchor returns the first of the players that the most others can be rated against.
func Anchor(players int, results []Result) (anchor int) {
	bounded, maxRated := newTotals(players, results).bounded(), 0
	for player := range players {
		rated := 0
		for other := range players {
			if bounded[player][other] && bounded[other][player] {
				rated++
			}
		}
		if rated > maxRated {
			anchor, maxRated = player, rated
		}
	}
	return anchor
}

// Ratings returns each player's lead over the anchor, by maximum likelihood in the
// model of Bradley and Terry. Every player must be linked to the anchor by games.
//
// The intervals take an opening, with all the pairs played from it, as one sample.
// With repeats they also cover the jackknife's interval over those.
func Ratings(players, anchor int, results []Result) []stats.Estimate {
	bounded := newTotals(players, results).bounded()
	distinct := slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return r.Duplicate })
	leads, intervals, across := finiteLeads(players, anchor, results), sandwich(players, anchor, distinct), acrossRepeats(players, anchor, results)
	ratings := make([]stats.Estimate, players)
	for i, lead := range leads {
		// Leaving duplicates out can shift a lead, so the interval covers both leads.
		margin := intervals[i].High - intervals[i].Mean
		e := stats.Estimate{Mean: lead, Low: lead - margin, High: lead + margin}.Covering(intervals[i]).Covering(stats.Jackknife(lead, across[i]))
		e = stats.Estimate{Mean: eloPerLogit * e.Mean, Low: eloPerLogit * e.Low, High: eloPerLogit * e.High}
		switch above, below := !bounded[anchor][i], !bounded[i][anchor]; {
		case i == anchor:
			e = stats.Mean([]float64{0})
		case above && below:
			e = stats.Mean(nil)
		case above:
			e.Mean, e.High = math.Inf(1), math.Inf(1)
		case below:
			e.Mean, e.Low = math.Inf(-1), math.Inf(-1)
		}
		ratings[i] = e
	}
	return ratings
}

func finiteLeads(players, anchor int, results []Result) []float64 {
	t := newTotals(players, results)
	t.makeFinite(1e-4) // too little to move the leads that are finite anyway
	return t.fit(anchor)
}

// acrossRepeats returns each player's leads with each repeat left out in turn.
func acrossRepeats(players, anchor int, results []Result) [][]float64 {
	leads, repeats := make([][]float64, players), 0
	for _, r := range results {
		repeats = max(repeats, r.Repeat+1)
	}
	for repeat := 0; repeats > 1 && repeat < repeats; repeat++ {
		others := slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return r.Repeat == repeat })
		for i, lead := range finiteLeads(players, anchor, others) {
			leads[i] = append(leads[i], lead)
		}
	}
	return leads
}

// sandwich returns leads with Huber's cluster-robust intervals, which measure the spread
// between openings instead of treating games as independent coin tosses. It adds
// pseudo-observations as [stats.Share] does.
func sandwich(players, anchor int, results []Result) []stats.Estimate {
	t := newTotals(players, results)
	perfect := t.makeFinite(1)
	leads := t.fit(anchor)
	_, information := t.derivatives(leads, anchor)

	type opening struct{ repeat, number int }
	numbers := map[opening]int{}
	var residuals []float64 // a row for each opening
	for _, r := range results {
		row, seen := numbers[opening{r.Repeat, r.Opening}]
		if !seen {
			row = len(numbers)
			residuals = append(residuals, make([]float64, players)...)
			numbers[opening{r.Repeat, r.Opening}] = row
		}
		residual := r.Score - expectedAt(leads[r.Player]-leads[r.Opponent])
		residuals[row*players+r.Player] += residual
		residuals[row*players+r.Opponent] -= residual
	}
	// A perfect score shows no spread, and so is given that of coin tosses.
	for _, pairing := range perfect {
		row, spread := make([]float64, players), math.Sqrt(t.binomialVariance(leads, pairing[0], pairing[1]))
		row[pairing[0]], row[pairing[1]] = spread, -spread
		residuals = append(residuals, row...)
	}
	inverse, spreads := invert(information), make([]float64, players)
	for row := range slices.Chunk(residuals, players) {
		for i, effect := range times(inverse, row) {
			spreads[i] += float64(effect * effect)
		}
	}

	intervals := make([]stats.Estimate, players)
	for i, lead := range leads {
		n := float64(len(numbers))
		variance := (float64(n*spreads[i]) + float64(stats.PseudoObservations*inverse[i][i])) / (n - 1 + stats.PseudoObservations)
		margin := float64(stats.Z * math.Sqrt(variance))
		intervals[i] = stats.Estimate{Mean: lead, Low: lead - margin, High: lead + margin}
	}
	return intervals
}
