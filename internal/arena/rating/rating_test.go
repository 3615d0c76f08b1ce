package rating

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
)

// world plays games between known strengths. Of the variance in a game's luck, bias
// is the opening favouring one side, and taste the opening suiting one player.
type world struct {
	name               string
	bias, taste, draws float64
}

var worlds = []world{{"fair openings", 0, 0, 0.04}, {"lopsided openings", 0.8, 0, 0.04}, {"openings that suit a player", 0.3, 0.5, 0.04}, {"many draws", 0.3, 0, 0.6}}

// opening plays one opening in each pairing. Every game's expected score is exactly
// that of the strengths.
func (w world) opening(number int, elo []float64, pairings [][2]int, random *rand.Rand) (results []Result) {
	bias, tastes := math.Sqrt(w.bias)*random.NormFloat64(), make([]float64, len(elo))
	for i := range tastes {
		tastes[i] = math.Sqrt(w.taste/2) * random.NormFloat64()
	}
	for _, p := range pairings {
		expected := 1 / (1 + math.Pow(10, (elo[p[1]]-elo[p[0]])/400))
		r, halfDraws := Result{Player: p[0], Opponent: p[1], Opening: number}, 2*w.draws*expected*(1-expected)
		for _, side := range []float64{1, -1} {
			luck := distuv.UnitNormal.CDF(side*bias + tastes[p[0]] - tastes[p[1]] + math.Sqrt(1-w.bias-w.taste)*random.NormFloat64())
			for _, step := range []float64{expected - halfDraws, expected + halfDraws} {
				if luck < step {
					r.Score += 0.25
				}
			}
		}
		results = append(results, r)
	}
	return results
}

func expectCoverage(t *testing.T, what string, trials int, interval func() (e stats.Estimate, truth float64)) {
	t.Helper()
	covered := 0
	for range trials {
		if e, truth := interval(); e.Low <= truth && truth <= e.High {
			covered++
		}
	}
	share := float64(covered) / float64(trials)
	if t.Logf("%s: %.1f%%", what, 100*share); share < 0.93 || share > 0.97 {
		t.Errorf("%s: the intervals do not cover 93 to 97%%", what)
	}
}

func TestIntervalsOfAPairingCoverTheTruth(t *testing.T) {
	for _, w := range worlds {
		for _, lead := range []float64{0, 100, 300} {
			random := stream.New(1, w.name, int(lead))
			expectCoverage(t, fmt.Sprint(w.name, ", lead ", lead), 4000, func() (stats.Estimate, float64) {
				scores := make([]float64, 100)
				for i := range scores {
					scores[i] = w.opening(i, []float64{lead, 0}, [][2]int{{0, 1}}, random)[0].Score
				}
				return Elo(stats.Share(scores)), lead
			})
		}
	}
}

func TestIntervalsOfATournamentCoverTheTruth(t *testing.T) {
	elo := []float64{0, 150, -60, 250}
	for _, w := range worlds {
		for kind, pairings := range map[string][][2]int{"round robin": {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}, "gauntlet": {{1, 0}, {1, 2}, {1, 3}}} {
			random, trial := stream.New(1, w.name+kind, 0), 0
			expectCoverage(t, w.name+", "+kind, 3000, func() (stats.Estimate, float64) {
				var results []Result
				for number := range 50 {
					results = append(results, w.opening(number, elo, pairings, random)...)
				}
				trial++
				return Ratings(len(elo), 0, results)[1+trial%3], elo[1+trial%3]
			})
		}
	}
}

func TestSPRTKeepsItsErrorRates(t *testing.T) {
	const trials = 1500
	test := SPRT{Elo0: 0, Elo1: 60, Alpha: 0.05, Beta: 0.10}
	for _, w := range worlds {
		for wrong, truth := range map[Decision][2]float64{AcceptH1: {test.Elo0, test.Alpha}, AcceptH0: {test.Elo1, test.Beta}} {
			random, mistakes := stream.New(1, w.name+string(wrong), 0), 0.0
			for range trials {
				decision := Undecided
				for pairs := (Pentanomial{}); decision == Undecided; _, decision = test.Decide(pairs) {
					pairs.Add(w.opening(0, []float64{truth[0], 0}, [][2]int{{0, 1}}, random)[0].Score)
				}
				if decision == wrong {
					mistakes++
				}
			}
			rate, allowed := mistakes/trials, truth[1]
			if t.Logf("%s: wrongly %s in %.1f%%", w.name, wrong, 100*rate); rate > allowed+2*math.Sqrt(allowed/trials) || rate < allowed/4 {
				t.Errorf("%s: that is not near %v", w.name, allowed)
			}
		}
	}
}

func TestTheLikelihoodRatioAgreesWithDirectMaximisation(t *testing.T) {
	pairs := Pentanomial{3, 17, 40, 31, 9}
	likeliest := func(mean float64) float64 {
		// Three chances are free, and the sum and the mean settle the outer two.
		found, err := optimize.Minimize(optimize.Problem{Func: func(q []float64) (cost float64) {
			top := mean - q[0]/4 - q[1]/2 - 3*q[2]/4
			for i, chance := range []float64{1 - q[0] - q[1] - q[2] - top, q[0], q[1], q[2], top} {
				cost -= float64(pairs[i]) * math.Log(max(0, chance))
			}
			return cost
		}}, []float64{0.2, 0.2, 0.2}, nil, &optimize.NelderMead{})
		if err != nil {
			t.Fatal(err)
		}
		return -found.F
	}
	test := SPRT{Elo0: -10, Elo1: 30, Alpha: 0.05, Beta: 0.05}
	want := likeliest(1/(1+math.Pow(10, -30.0/400))) - likeliest(1/(1+math.Pow(10, 10.0/400)))
	if got, decision := test.Decide(pairs); math.Abs(got-want) > 1e-4 || decision != AcceptH1 {
		t.Errorf("got %v and %s, want %v", got, decision, want)
	}
	if llr, decision := test.Decide(Pentanomial{4: 5}); decision != Undecided || !(llr > 0) {
		t.Errorf("five won pairs give %v and %s", llr, decision)
	}
}

// series returns pairs from different openings, won and then lost.
func series(player, opponent, won, lost int) (results []Result) {
	for i, score := range slices.Concat(slices.Repeat([]float64{1}, won), make([]float64, lost)) {
		results = append(results, Result{Player: player, Opponent: opponent, Score: score, Opening: i})
	}
	return results
}

func TestRatingsFollowTheOdds(t *testing.T) {
	// Odds of 10 to 1 twice, and so 100 to 1.
	results := slices.Concat(series(1, 0, 100, 10), series(2, 1, 100, 10), series(0, 2, 1, 100))
	for player, e := range Ratings(3, 1, results) {
		if want := 400 * float64(player-1); math.Abs(e.Mean-want) > 1e-6 || e.HasInterval() == (player == 1) {
			t.Errorf("player %d has %+v, want %v", player, e, want)
		}
	}
}

func TestAPerfectScoreGivesABound(t *testing.T) {
	results := slices.Concat(series(0, 1, 50, 0), series(1, 2, 30, 10), series(2, 3, 50, 0), series(0, 4, 50, 0))
	anchor := Anchor(5, results)
	got := Ratings(5, anchor, results)
	top, middle, bottom := got[0], got[2], got[3]
	if anchor != 1 || !math.IsInf(top.Mean, 1) || top.Low < 200 || top.Low > 450 || !math.IsInf(bottom.Mean, -1) || bottom.High > middle.Mean ||
		math.Abs(middle.Mean+400*math.Log10(3)) > 1e-3 || !math.IsNaN(got[4].Mean) {
		t.Errorf("against %d the ratings are %+v", anchor, got)
	}
}

func TestDuplicatesAndRepeatsNeverNarrowARating(t *testing.T) {
	once := series(0, 1, 6, 3)
	duplicated, repeated := slices.Clone(once), slices.Concat(series(0, 1, 60, 10), series(0, 1, 10, 60))
	for _, r := range slices.Repeat(once, 50) {
		r.Duplicate = true
		duplicated = append(duplicated, r)
	}
	if few, many := Ratings(2, 1, once)[0], Ratings(2, 1, duplicated)[0]; few.Low != many.Low || few.High != many.High || few.Low > 0 {
		t.Errorf("once %+v, and duplicated %+v", few, many)
	}
	for i := range 70 {
		repeated[i].Repeat = 1
	}
	if e := Ratings(2, 1, repeated)[0]; e.High < 300 {
		t.Errorf("repeats that disagree give %+v", e)
	}
}
