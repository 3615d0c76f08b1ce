// Package ladder is AlphaZero-style self-play: in each generation the champion plays games by
// PUCT or PVS, the latest network learns from a window of them, and a gating match picks the champion.
package ladder

import (
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/learn/probcut"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/tdmc"
)

// Kind is the learner "ladder".
var Kind = &learn.Kind{
	Names: []string{"ladder"},
	Keys: append([]string{"label", "from", "generations", "games", "window", "search", "simulations", "candidates", "nodes", "epsilon",
		"random_plies", "balance", "lambda", "solve_empties", "gate_games", "rating_games", "opponent", "play", "first_layer_bits"}, learn.NetworkKeys...),
	Noun:  "a ladder",
	Parse: parse,
	Units: []work.Kind{selfPlayOp, learn.NetworkOp, play.BatchOp, probcut.SamplesOp},
	Step:  "ladders", Wide: true,
	Tables: tables,
	Plots:  []learn.Plot{eloPlot("elo_by_generation", false), eloPlot("elo_by_time", true), errorPlot},
}

type learner struct {
	// The simulations and the learning rate are set for each generation. PVS counts its nodes as simulations.
	selfPlay           selfPlaySettings
	fit                fit.NetworkSettings
	simulations, alpha generations.Schedule
	// from gives the first weights, and opponent meets every generation. Either may be nil.
	from, opponent *learn.Model

	generations, games, window int
	gateGames, ratingGames     int
	// firstLayerBits rounds the finished model, if it plays by PVS.
	firstLayerBits int
	// info has how the finished model searches, which is no part of any unit.
	info learn.ModelInfo
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	l := &learner{
		generations: config.Get(t, "generations", config.Int(1, 1000), 10),
		games:       config.Get(t, "games", config.Int(1, section.MaxGames), 2000),
		window:      config.Get(t, "window", config.Int(1, 1000), 4),
		gateGames:   config.Get(t, "gate_games", section.MatchGames(0), 200),
		ratingGames: config.Get(t, "rating_games", section.MatchGames(0), 100),
		alpha:       generations.ReadSchedule(t, "alpha", learn.LearningRate, learn.DefaultLearningRate),
		selfPlay: selfPlaySettings{
			RandomPlies:  config.Get(t, "random_plies", config.Int(1, section.MaxPly), 4),
			Balance:      config.Get(t, "balance", config.Between(0.001, 0.5), 0),
			Lambda:       config.Get(t, "lambda", config.Between(0, 1), 0.8),
			SolveEmpties: s.ReadEmpties(t, "solve_empties"),
		},
		from: s.SelectEarlier(t, "from"), opponent: s.SelectEarlier(t, "opponent"),
	}
	loss := fit.Logistic
	if config.Get(t, "label", config.OneOf(tdmc.Result, tdmc.FinalStoneDiff), tdmc.Result) == tdmc.FinalStoneDiff {
		loss = fit.Squared
	}
	l.info = learn.ModelInfo{Features: s.Features, Target: loss.Target(), HasIntervals: true, Window: l.games * min(l.window, l.generations)}
	// Only a search that is named is recorded in the manifest, so that those of other ladders stay as they are.
	if t.Has("search") && config.Get(t, "search", config.OneOf(play.PUCT, play.PVS), play.PUCT) == play.PVS {
		l.readPVS(t, s)
	} else {
		l.readPUCT(t, s)
	}
	l.readNetwork(t, s)
	l.fit = learn.ReadNetworkSettings(t, l.info, 1)
	l.fit.Loss = loss
	if l.ratingGames == 0 {
		t.Ignore("without rating_games", "opponent")
	}
	return l
}

func (l *learner) readNetwork(t *config.Table, s learn.Scope) {
	if l.from != nil {
		l.info.Features, l.info.Network = l.from.Features, l.from.Network
		if l.from.Network == nil {
			t.Fail("from", "%s is no network", l.from)
		}
		t.Ignore("because the network is that of "+l.from.String(), append([]string{"layers", "blocks", "policy"}, learn.FeatureKeys...)...)
		return
	}
	_, describes := s.Features.(policy.Describer)
	l.info.Network = learn.ReadNetwork(t, s.Features, []int{128, 32}, describes && !l.byPVS())
}

func (l *learner) readPUCT(t *config.Table, s learn.Scope) {
	const maxSimulations = 1_000_000
	l.simulations = generations.ReadSchedule(t, "simulations", config.Int(2, maxSimulations), 64)
	l.selfPlay.Candidates = config.Get(t, "candidates", config.Int(1, maxSimulations), 32)
	if l.info.Search = new(learn.DefaultSearch); t.Has("play") {
		*l.info.Search = learn.ReadSearch(t.Inner("play", learn.SearchKeys), s.Scope.Scope, learn.DefaultSearch)
	}
	t.Ignore(`unless the search is "pvs"`, "nodes", "epsilon", "first_layer_bits")
}

func (l *learner) readPVS(t *config.Table, s learn.Scope) {
	play.CheckProbCut(t, "search", s.Game)
	l.simulations = generations.ReadSchedule(t, "nodes", config.Int(1, 100_000_000), 1000)
	l.selfPlay.Epsilon = config.Get(t, "epsilon", config.Between(0, 1), 0.05)
	l.firstLayerBits = config.Get(t, "first_layer_bits", config.Int(1, 10), 10)
	l.info.PVS = &eval.PVS{Confidence: play.DefaultConfidence}
	t.Ignore(`because the search is "pvs"`, "simulations", "candidates", "play")
	if config.Get(t, "policy", config.Bool, false) {
		t.Fail("policy", "PVS neither uses a policy nor teaches one")
	}
}

func (l *learner) byPVS() bool { return l.info.PVS != nil }

// player returns how a network plays its gates and ratings.
func (l *learner) player(simulations int) play.Spec {
	if l.byPVS() {
		return play.PVSOf(*l.info.PVS, play.Limits{Nodes: simulations})
	}
	return play.Tree(learn.DefaultSearch, play.Limits{Nodes: simulations})
}

// samplingIn returns how a generation's ProbCut is fitted, if it searches by PVS. A full-width search
// needs several times the nodes to get as deep.
func (l *learner) samplingIn(generation int) probcut.Sampling {
	if !l.byPVS() {
		return probcut.Sampling{}
	}
	return probcut.Sampling{Games: min(200, l.games), Nodes: 8 * l.simulationsIn(generation)}
}

func (l *learner) simulationsIn(generation int) int {
	return l.simulations.WholeAt(generation, l.generations)
}

// trainingWork is counted as all work is here, in simulations for each move of a game.
func (l *learner) trainingWork(generation int) float64 {
	simulationsAPosition := 3
	if l.byPVS() {
		simulationsAPosition = 30
	}
	return float64(simulationsAPosition * l.fit.Passes * l.games * min(generation, l.window))
}

// ratedGames counts those between the generations, and those against the fixed opponent.
func (l *learner) ratedGames() int {
	return (generations.RatedMatches(l.generations) + l.generations) * l.ratingGames
}

func (l *learner) Info() learn.ModelInfo { return l.info }

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.from, l.opponent} }

func (l *learner) Describe() (string, section.Cost) {
	cost := section.Cost{Episodes: l.generations * l.games, Games: l.ratedGames()}
	cost.Work = float64(cost.Games) * float64(l.simulationsIn(1))
	for generation := 1; generation <= l.generations; generation++ {
		cost.Games += l.gateGames
		cost.Work += float64(float64(l.games+l.gateGames)*float64(l.simulationsIn(generation))) + l.trainingWork(generation) + l.samplingIn(generation).Work()
	}
	simulations := l.simulations.Describe(l.generations)
	if l.byPVS() {
		simulations += " nodes of PVS"
	} else {
		simulations += " simulations"
	}
	how := section.Phrases{fmt.Sprintf("self-taught in %s of %s at %s a move, with a window of %d",
		section.Count(l.generations, "generation"), section.Count(l.games, "game"), simulations, l.window)}
	how.AddIf(l.selfPlay.Balance > 0, "from balanced openings")
	how.AddIf(l.from != nil, "from %s", l.from)
	return how.String(), cost
}
