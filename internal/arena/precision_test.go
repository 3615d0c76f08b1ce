package arena

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/compute/stream"
)

// simulation is a pairing between two ways of learning. Each seed's models have an expected score of
// their own, spread normally around the truth.
type simulation struct {
	lead, seedElo float64
	random        *rand.Rand
	expected      []float64
	pairs         [][]float64
}

func (m *simulation) growTo(size Size) (s Standing) {
	truth := rating.ExpectedScore(m.lead)
	for len(m.pairs) < size.Repeats {
		m.expected = append(m.expected, truth+(rating.ExpectedScore(m.lead+m.seedElo)-truth)*m.random.NormFloat64())
		m.pairs = append(m.pairs, nil)
	}
	all, byRepeat := make([]float64, 0, size.Total()/2), []float64{}
	for repeat, expected := range m.expected {
		for len(m.pairs[repeat]) < size.Games/2 {
			// The opening favours one side, by up to two thirds of what the score leaves room for.
			bias, score := min(expected, 1-expected)*m.random.Float64()*2/3, 0.0
			for _, chance := range []float64{expected + bias, expected - bias} {
				if m.random.Float64() < chance {
					score += 0.5
				}
			}
			m.pairs[repeat] = append(m.pairs[repeat], score)
		}
		all, byRepeat = append(all, m.pairs[repeat]...), append(byRepeat, stats.Average(m.pairs[repeat]))
	}
	s.estimate(stats.Average(all), all)
	if size.Repeats > 1 {
		s.coverRepeats(byRepeat)
	}
	return s
}

func (m simulation) run(p Precision) (Standing, Size) {
	for size := p.Pilot; ; {
		s := m.growTo(size)
		next := p.Next(s, size)
		if next == size {
			return s, size
		}
		size = next
	}
}

var targets = []struct {
	name          string
	lead, seedElo float64
	Precision
}{
	{"one repeat", 0, 0, Precision{30, Size{1, 50}, 10_000, 1}},
	{"one repeat, a large lead", 200, 0, Precision{30, Size{1, 50}, 10_000, 1}},
	{"seeds all alike", 0, 0, Precision{30, Size{4, 20}, 10_000, 100}},
	{"seeds 30 Elo apart", 40, 30, Precision{30, Size{4, 20}, 10_000, 100}},
	{"seeds 60 Elo apart", 0, 60, Precision{30, Size{4, 20}, 10_000, 100}},
	{"seeds 60 Elo apart, long repeats", 0, 60, Precision{30, Size{2, 200}, 20_000, 100}},
	{"seeds 100 Elo apart", 0, 100, Precision{30, Size{4, 20}, 10_000, 100}},
	{"seeds 100 Elo apart, long repeats", 0, 100, Precision{40, Size{2, 100}, 20_000, 100}},
	{"too small a budget", 0, 60, Precision{10, Size{4, 20}, 1000, 12}},
}

var trials = flag.Int("trials", 1500, "simulated pairings for each precision target")

// The same pairings serve in groups as families: their p-values are for the true lead.
func TestIntervalsAndFamiliesHoldAfterAPrecisionTarget(t *testing.T) {
	for _, c := range targets {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			random, covered, cost := stream.New(1, c.name, 0), 0, 0.0
			var p []float64
			for range *trials {
				s, size := simulation{lead: c.lead, seedElo: c.seedElo, random: random}.run(c.Precision)
				if elo := rating.Elo(s.Score); elo.Low <= c.lead && c.lead <= elo.High {
					covered++
				}
				if s.HalfWidth() > c.Elo && size.Total() < c.MaxGames*3/4 {
					t.Fatalf("it gave up at %+v, with %.1f Elo", size, s.HalfWidth())
				} else if size.Total() > c.MaxGames || size.Repeats > c.MaxRepeats || size.Games%c.Pilot.Games != 0 {
					t.Fatalf("%+v is outside the budget", size)
				}
				cost += c.cost(size) / float64(*trials)
				p = append(p, s.AfterStopping().pAgainst(rating.ExpectedScore(c.lead)))
			}
			// What knowing the variances would cost.
			least := c.cost(c.Guess(c.seedElo))
			if t.Logf("costs %.2f times the least", cost/least); c.lead == 0 && cost > 1.4*least {
				t.Error("it spends too much")
			}
			coverage := float64(covered) / float64(*trials)
			if t.Logf("covers %.1f%%", 100*coverage); coverage < 0.93 || coverage > 0.97 {
				t.Error("the intervals do not cover 93 to 97%")
			}
			expectFewFalseVerdicts(t, p)
		})
	}
}

func expectFewFalseVerdicts(t *testing.T, p []float64) {
	t.Helper()
	for _, size := range []int{1, 5, 20} {
		families, wrong := 0.0, 0.0
		for family := range slices.Chunk(p, size) {
			if families++; slices.Min(stats.Holm(family)) < stats.Level {
				wrong++
			}
		}
		noise := math.Sqrt(stats.Level * (1 - stats.Level) / families)
		if t.Logf("families of %d: %.1f%% false verdicts", size, 100*wrong/families); wrong/families > stats.Level+2*noise {
			t.Error("that is more than 5% by more than chance")
		}
	}
}

func TestVarianceIsSplitBetweenSeedsAndGames(t *testing.T) {
	size := Size{2000, 40}
	s := (&simulation{seedElo: 50, random: stream.New(1, "split", 0)}).growTo(size)
	// A game's result has a variance of 1/4, less that of the opening's bias, which is uniform up to 1/3.
	v, game := s.Variance(size), 0.25-1.0/27
	if seedElo := math.Sqrt(v.Seed) * rating.EloPerScore(0.5); math.Abs(seedElo-50) > 6 || math.Abs(v.Game-game) > 0.015 {
		t.Errorf("seeds are %.1f Elo apart, and a game has a variance of %.3f; want 50 and %.3f", seedElo, v.Game, game)
	}
}

func TestAPlanSpendsWhereTheVarianceIs(t *testing.T) {
	p := Precision{Pilot: Size{16, 20}, MaxGames: 40_000, MaxRepeats: 200}
	alike, apart := p.Plan(Variance{0, 0.2}, 0.015, p.Pilot), p.Plan(Variance{0.005, 0.2}, 0.015, p.Pilot)
	if alike.Repeats != 16 || apart.Repeats < 100 || apart.Games >= alike.Games/2 {
		t.Errorf("got %+v for seeds that are alike, and %+v for seeds that are not", alike, apart)
	}
	// No size in the budget that reaches the target is cheaper.
	v := Variance{0.005, 0.2}
	reaches := func(s Size) bool { return stats.Critical(s.Repeats)*math.Sqrt(headroom*v.Of(s)) <= 0.015 }
	for repeats := 16; repeats <= p.MaxRepeats; repeats++ {
		for s := (Size{repeats, 20}); s.Total() <= p.MaxGames; s.Games += 20 {
			if p.cost(s) < p.cost(apart) && reaches(s) || !reaches(apart) {
				t.Fatalf("%+v is better than %+v", s, apart)
			}
		}
	}
}

func TestTheGamesToDecideDecideFourTimesInFive(t *testing.T) {
	const lead, trials = 40, 400
	for _, c := range []struct{ seedElo, margin, lead float64 }{{0, 0, lead}, {60, 0, lead}, {60, 50, 0}} {
		// A long run measures the lead and the variances well.
		random, long, short := stream.New(1, "decide", int(c.seedElo)), Size{4000, 40}, Size{4, 40}
		known := (&simulation{lead: c.lead, seedElo: c.seedElo, random: random}).growTo(long)
		size, decided := known.decide(known.Variance(long), short, c.margin, 1), 0.0
		for range trials {
			s := (&simulation{lead: c.lead, seedElo: c.seedElo, random: random}).growTo(size)
			if c.margin == 0 && s.Verdict(s.P) == Stronger || c.margin > 0 && s.Equivalence(c.margin, s.MarginP(c.margin)) == Equivalent {
				decided++
			}
		}
		if share := decided / trials; share < 0.7 || share > 0.92 {
			t.Errorf("%+v: %+v decides %.0f%%", c, size, 100*share)
		}
	}
}

func TestEquivalenceAgreesWithTheInterval(t *testing.T) {
	random, found := stream.New(1, "equivalence", 0), map[Equivalence]int{}
	for range 600 {
		const margin = 50
		s := (&simulation{lead: 240*random.Float64() - 120, seedElo: 30, random: random}).growTo(Size{1 + random.IntN(12), 100})
		elo, want := rating.Elo(s.Score), UnclearEquivalence
		if elo.Low > -margin && elo.High < margin {
			want = Equivalent
		} else if elo.Low > margin || elo.High < -margin {
			want = NotEquivalent
		}
		if found[want]++; s.Equivalence(margin, s.MarginP(margin)) != want {
			t.Fatalf("%+v has p = %v, and should give %s", elo, s.MarginP(margin), want)
		}
	}
	if min(found[Equivalent], found[NotEquivalent], found[UnclearEquivalence]) < 20 {
		t.Errorf("some finding is hardly tried: %v", found)
	}
}
