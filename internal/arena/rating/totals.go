package rating

import (
	"slices"

	"github.com/evallab/evallab/internal/compute/strictmath"
)

// totals holds the points that each player took from each other, one to a pair of
// games. Leads here are in logits.
type totals [][]float64

func newTotals(players int, results []Result) totals {
	t := make(totals, players)
	for i := range t {
		t[i] = make([]float64, players)
	}
	for _, r := range results {
		t[r.Player][r.Opponent] += r.Score
		t[r.Opponent][r.Player] += 1 - r.Score
	}
	return t
}

// bounded says for each i and j whether j's lead over i has a limit: whether i took
// a point from j, or from someone who did, and so on.
func (t totals) bounded() [][]bool {
	chain := make([][]bool, len(t))
	for i := range t {
		for j, points := range t[i] {
			chain[i] = append(chain[i], i == j || points > 0)
		}
	}
	for through := range t {
		for i := range t {
			for j := range t {
				chain[i][j] = chain[i][j] || chain[i][through] && chain[through][j]
			}
		}
	}
	return chain
}

// makeFinite gives both sides some points in each pairing that would make a lead
// infinite, and returns those pairings.
func (t totals) makeFinite(points float64) (pairings [][2]int) {
	bounded := t.bounded()
	for i := range t {
		for j := range i {
			if bounded[i][j] != bounded[j][i] && t[i][j]+t[j][i] > 0 {
				t[i][j] += points
				t[j][i] += points
				pairings = append(pairings, [2]int{i, j})
			}
		}
	}
	return pairings
}

// fit returns the likeliest leads over the anchor, by Newton's method, after makeFinite.
func (t totals) fit(anchor int) []float64 {
	leads := make([]float64, len(t))
	for range 1000 {
		gradient, information := t.derivatives(leads, anchor)
		step := times(invert(information), gradient)
		// Short steps cannot overshoot, since the curvature changes little over one.
		const longest = 0.5
		length := max(slices.Max(step), -slices.Min(step))
		strictmath.AddScaled(leads, min(1, longest/length), step)
		if length < 1e-10 {
			break
		}
	}
	return leads
}

func expectedAt(lead float64) float64 { return ExpectedScore(lead * eloPerLogit) }

// binomialVariance returns how much a pairing's points would vary if pairs were coin tosses.
func (t totals) binomialVariance(leads []float64, i, j int) float64 {
	expected := expectedAt(leads[i] - leads[j])
	return (t[i][j] + t[j][i]) * expected * (1 - expected)
}

// derivatives returns the log-likelihood's gradient and its negated second derivatives,
// arranged so that a Newton step leaves the anchor in place.
func (t totals) derivatives(leads []float64, anchor int) (gradient []float64, information [][]float64) {
	gradient, information = make([]float64, len(t)), make([][]float64, len(t))
	for i := range t {
		information[i] = make([]float64, len(t))
		if i == anchor {
			information[i][i] = 1
			continue
		}
		for j := range t {
			gradient[i] += t[i][j] - float64((t[i][j]+t[j][i])*expectedAt(leads[i]-leads[j]))
			weight := t.binomialVariance(leads, i, j)
			information[i][i] += weight
			if j != anchor && j != i {
				information[i][j] = -weight
			}
		}
	}
	return gradient, information
}
