// Package ladder is AlphaZero-style self-play: in each generation the champion plays games by
// tree search, the latest network learns from a window of them, and a gating match picks the champion.
package ladder

import (
	"fmt"
	"math"

	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/tdmc"
)

// Kind is the learner "ladder".
var Kind = &learn.Kind{
	Names: []string{"ladder"},
	Keys: append([]string{"label", "from", "policy", "generations", "games", "window", "simulations", "candidates",
		"random_plies", "lambda", "solve_empties", "gate_games", "rating_games", "play"}, learn.NetworkKeys...),
	Noun:  "a ladder",
	Parse: parse,
	Units: []work.Kind{selfPlayOp, learn.NetworkOp, play.BatchOp},
	Step:  "ladders", Wide: true,
	Tables: tables,
	Plots:  []learn.Plot{eloPlot("elo_by_generation", false), eloPlot("elo_by_time", true)},
}

type learner struct {
	// The simulations and the learning rate are set for each generation.
	selfPlay           selfPlaySettings
	fit                fit.NetworkSettings
	simulations, alpha schedule
	// from gives the first weights, unless it is nil.
	from *learn.Model

	generations, games, window int
	gateGames, ratingGames     int
	// info has how the finished model searches, which is no part of any unit.
	info learn.ModelInfo
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	const maxSimulations = 1_000_000
	l := &learner{
		generations: config.Get(t, "generations", config.Int(1, 1000), 10),
		games:       config.Get(t, "games", config.Int(1, section.MaxGames), 2000),
		window:      config.Get(t, "window", config.Int(1, 1000), 4),
		gateGames:   config.Get(t, "gate_games", section.MatchGames(0), 200),
		ratingGames: config.Get(t, "rating_games", section.MatchGames(0), 100),
		simulations: readSchedule(t, "simulations", config.Int(2, maxSimulations), 64),
		alpha:       readSchedule(t, "alpha", learn.LearningRate, learn.DefaultLearningRate),
		selfPlay: selfPlaySettings{
			Candidates:   config.Get(t, "candidates", config.Int(1, maxSimulations), 32),
			RandomPlies:  config.Get(t, "random_plies", config.Int(1, section.MaxPly), 4),
			Lambda:       config.Get(t, "lambda", config.Between(0, 1), 0.8),
			SolveEmpties: s.ReadEmpties(t, "solve_empties"),
		},
		fit:  learn.ReadNetworkSettings(t, 1),
		from: s.SelectEarlier(t, "from"),
	}
	l.fit.Loss = fit.Logistic
	if config.Get(t, "label", config.OneOf(tdmc.Result, tdmc.FinalStoneDiff), tdmc.Result) == tdmc.FinalStoneDiff {
		l.fit.Loss = fit.Squared
	}
	l.info = learn.ModelInfo{Features: s.Features, Target: l.fit.Loss.Target(), Search: new(learn.DefaultSearch), HasIntervals: true}
	if t.Has("play") {
		*l.info.Search = learn.ReadSearch(t.Inner("play", learn.SearchKeys), s.Scope.Scope, learn.DefaultSearch)
	}
	if l.from != nil {
		l.info.Features, l.info.Network = l.from.Features, l.from.Network
		if l.from.Network == nil {
			t.Fail("from", "%s is no network", l.from)
		}
		t.Ignore("because the network is that of "+l.from.String(), append([]string{"layers", "policy"}, learn.FeatureKeys...)...)
		return l
	}
	_, describes := s.Features.(policy.Describer)
	l.info.Network = learn.ReadNetwork(t, s.Features, []int{128, 32})
	l.info.Network.Policy = config.Get(t, "policy", config.Bool, describes)
	if l.info.Network.Policy && !describes {
		t.Fail("policy", "these features describe no moves to a policy; without one, moves are ranked by the values that they lead to")
	}
	return l
}

// schedule is one number for all generations, or those of the first and the last.
type schedule []float64

func readSchedule[T int | float64](t *config.Table, key string, number config.Type[T], fallback T) (s schedule) {
	for _, x := range config.Get(t, key, config.OneOrMore(number), []T{fallback}) {
		s = append(s, float64(x))
	}
	if len(s) > 2 {
		t.Fail(key, "must be one number, or those of the first and the last generation")
	}
	return s
}

// at interpolates geometrically, and keeps three digits.
func (s schedule) at(generation, generations int) float64 {
	if len(s) == 1 || generation == 1 {
		return s[0]
	}
	x := s[0] * strictmath.Pow(s[1]/s[0], float64(generation-1)/float64(generations-1))
	scale := math.Pow10(2 - int(math.Floor(strictmath.Log10(x))))
	return math.Round(x*scale) / scale
}

func (l *learner) simulationsIn(generation int) int {
	return int(math.Round(l.simulations.at(generation, l.generations)))
}

// trainingWork is counted as all work is here, in simulations for each move of a game.
func (l *learner) trainingWork(generation int) float64 {
	const simulationsAPosition = 3
	return float64(simulationsAPosition * l.fit.Passes * l.games * min(generation, l.window))
}

func (l *learner) Info() learn.ModelInfo { return l.info }

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.from} }

func (l *learner) Describe() (string, section.Cost) {
	cost := section.Cost{Episodes: l.generations * l.games}
	for _, gap := range ratingGaps {
		cost.Games += max(0, l.generations-gap) * l.ratingGames
	}
	cost.Work = float64(cost.Games) * float64(l.simulationsIn(1))
	for generation := 1; generation <= l.generations; generation++ {
		cost.Games += l.gateGames
		cost.Work += float64(float64(l.games+l.gateGames)*float64(l.simulationsIn(generation))) + l.trainingWork(generation)
	}
	simulations := fmt.Sprint(l.simulationsIn(1))
	if last := l.simulationsIn(l.generations); last != l.simulationsIn(1) {
		simulations += fmt.Sprint(" to ", last)
	}
	how := section.Phrases{fmt.Sprintf("self-taught in %s of %s at %s simulations a move, with a window of %d",
		section.Count(l.generations, "generation"), section.Count(l.games, "game"), simulations, l.window)}
	how.AddIf(l.from != nil, "from %s", l.from)
	return how.String(), cost
}
