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
			random, covered := stream.New(1, c.name, 0), 0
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
				p = append(p, s.AfterStopping().pAgainst(rating.ExpectedScore(c.lead)))
			}
			coverage := float64(covered) / float64(*trials)
			if t.Logf("covers %.1f%%", 100*coverage); coverage < 0.93 || coverage > 0.97 {
				t.Error("the intervals do not cover 93 to 97%")
			}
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
		})
	}
}
