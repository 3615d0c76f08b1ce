package experiments

import (
	"errors"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/ladder"
	"github.com/evallab/evallab/tdmc"
)

// climb says how a network teaches itself, generation by generation.
type climb struct {
	// The simulations and the step size are set for each generation.
	ladder.Settings
	fit                fit.NetworkSettings
	simulations, alpha ramp
	// from gives the first weights, unless it is nil.
	from *model

	generations, games, window int
	gateGames, ratingGames     int
	// play is how the finished model searches. It is no part of any unit of the ladder.
	play eval.Search
}

// ramp is one number for all generations, or those of the first and the last.
type ramp []float64

// at goes from the one to the other in equal ratios, and keeps three digits.
func (r ramp) at(generation, generations int) float64 {
	if len(r) == 1 || generation == 1 {
		return r[0]
	}
	x := r[0] * math.Pow(r[1]/r[0], float64(generation-1)/float64(generations-1))
	scale := math.Pow10(2 - int(math.Floor(math.Log10(x))))
	return math.Round(x*scale) / scale
}

func readRamp[T int | float64](t *config.Table, key string, number config.Type[T], usual T) (r ramp) {
	for _, x := range config.Get(t, key, config.Where(config.OneOrMore(number), func(all []T) error {
		if len(all) != 1 && len(all) != 2 {
			return errors.New("must be one number, or those of the first and the last generation")
		}
		return nil
	}), []T{usual}) {
		r = append(r, float64(x))
	}
	return r
}

var (
	ladderOnlyKeys = []string{"generations", "simulations", "candidates", "policy", "gate_games", "rating_games", "play"}
	ladderKeys     = slices.Concat(featureKeys, ladderOnlyKeys, networkKeys,
		[]string{"learner", "label", "from", "games", "window", "random_plies", "lambda", "solve_empties", "passes", "alpha"})
)

func (p *Plan) readLadder(m *model, t *config.Table) {
	const mostSimulations = 1_000_000
	ignoreOthers(t, "on a ladder", modelKeys, ladderKeys...)
	matchGames := config.Where(config.Int(0, maxGames), even)
	c := &climb{
		generations: config.Get(t, "generations", config.Int(1, 1000), 10),
		games:       config.Get(t, "games", config.Int(1, maxGames), 2000),
		window:      config.Get(t, "window", config.Int(1, 1000), 4),
		gateGames:   config.Get(t, "gate_games", matchGames, 200),
		ratingGames: config.Get(t, "rating_games", matchGames, 100),
		simulations: readRamp(t, "simulations", config.Int(2, mostSimulations), 64),
		alpha:       readRamp(t, "alpha", stepSize, usualNetworkAlpha),
		Settings: ladder.Settings{
			Candidates:   config.Get(t, "candidates", config.Int(1, mostSimulations), 32),
			RandomPlies:  config.Get(t, "random_plies", config.Int(1, maxPly), 4),
			Lambda:       config.Get(t, "lambda", config.Between(0, 1), 0.8),
			SolveEmpties: p.readEmpties(t, "solve_empties"),
		},
		fit:  readNetworkFit(t, 1),
		play: usualSearch,
	}
	if c.fit.Loss = fit.Logistic; config.Get(t, "label", config.OneOf(tdmc.Result, tdmc.FinalStoneDiff), tdmc.Result) == tdmc.FinalStoneDiff {
		c.fit.Loss = fit.Squared
	}
	if t.Has("play") {
		c.play = p.readSearch(t.Inner("play", searchKeys), c.play)
	}
	m.climb, c.from = c, selectOne(t, "from", "earlier model", p.models[:len(p.models)-1])
	if c.from != nil {
		if m.features, m.network = c.from.features, c.from.network; m.network == nil {
			t.Fail("from", "%s is no network", c.from)
		}
		t.Ignore("because the network is that of "+c.from.String(), append([]string{"layers", "policy"}, featureKeys...)...)
		return
	}
	_, describes := m.features.(policy.Describer)
	m.readNetwork(t, []int{128, 32})
	if m.network.Policy = config.Get(t, "policy", config.Bool, describes); m.network.Policy && !describes {
		t.Fail("policy", "these features describe no moves to a policy; without one, moves are ranked by the values that they lead to")
	}
}
