// Package nnue is the loop in which shogi's and chess's networks are made: in each generation the champion
// plays games by alpha-beta, a network learns the searches' scores in a window of them, and a gate picks the champion.
// Package fit/teacher plays and labels, and fit/nnuefit trains.
package nnue

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/generations"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/nnuefit"
	"github.com/evallab/evallab/internal/fit/teacher"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/nn"
)

// The keys of self-play have no effect without games.
var (
	selfPlayKeys = append([]string{"teacher", "opener", "generations", "nodes", "window", "opening_plies", "temperature", "epsilon",
		"lambda", "gate_games", "rating_games", "match_nodes", "save_positions"}, play.AdjudicationKeys...)
	twoSidedKeys = []string{"batch", "mirror", "distil_passes"}
)

// Kind is the learner "nnue".
var Kind = &learn.Kind{
	Names:   []string{"nnue"},
	Keys:    slices.Concat([]string{"from", "files", "games", "label", "result_weight", "passes", "alpha", "decay", "layers"}, twoSidedKeys, selfPlayKeys),
	Noun:    "an NNUE",
	Prefers: func(features eval.FeatureSet) bool { return eval.CheckTwoSided(features) == nil },
	Parse:   parse,
	Units:   []work.Kind{selfPlayOp, trainOp, learn.NetworkOp, play.BatchOp},
	Step:    "teaching NNUEs", Wide: true,
	Tables: tables,
	Plots:  []learn.Plot{eloPlot, errorPlot},
}

type learner struct {
	info learn.ModelInfo
	// from gives the first weights, teacher plays until a network beats it, and opener draws the openings. Any may be nil.
	from, teacher, opener *learn.Model
	files                 []packedFile

	selfPlay            teacher.Settings
	blend               teacher.Blend
	nodes, alpha        generations.Schedule
	generations, window int
	// games is 0 for a network that learns from files alone.
	games int
	// fit gets its learning rate and seed in each generation.
	fit          nnuefit.Settings
	distilPasses int

	gateGames, ratingGames, matchNodes int
	savePositions                      bool
}

// The values of the key label.
const (
	winRateLabel = "win_rate"
	scoreLabel   = "score"
)

func parse(t *config.Table, s learn.Scope) learn.Learner {
	l := &learner{
		from: s.SelectEarlier(t, "from"), files: readFiles(t, s), generations: 1, window: 1, nodes: generations.Schedule{0},
		alpha: generations.ReadSchedule(t, "alpha", learn.LearningRate, 0.002),
		blend: teacher.Blend{
			Result: config.Get(t, "result_weight", config.Between(0, 1), 0),
			Scores: config.Get(t, "label", config.OneOf(winRateLabel, scoreLabel), winRateLabel) == scoreLabel,
		},
	}
	l.fit = nnuefit.Settings{Passes: config.Get(t, "passes", config.Int(1, 1_000_000), 2), Decay: config.Get(t, "decay", config.Between(0, 1), 0.1), Scores: l.blend.Scores}
	if t.Has("files") {
		l.games = config.Get(t, "games", config.Int(0, section.MaxGames), 0)
	} else {
		l.games = config.Get(t, "games", config.Int(1, section.MaxGames), 10_000)
	}
	if l.games > 0 {
		l.readSelfPlay(t, s)
	} else {
		t.Ignore("without games", selfPlayKeys...)
	}
	l.readNetwork(t, s)
	return l
}

func (l *learner) readSelfPlay(t *config.Table, s learn.Scope) {
	nodes := config.Int(1, 100_000_000)
	l.teacher, l.opener = s.SelectEarlier(t, "teacher"), s.SelectEarlier(t, "opener")
	l.generations, l.window = config.Get(t, "generations", config.Int(1, 1000), 10), config.Get(t, "window", config.Int(1, 1000), 4)
	l.nodes, l.matchNodes = generations.ReadSchedule(t, "nodes", nodes, 300), config.Get(t, "match_nodes", nodes, 1000)
	l.gateGames, l.ratingGames = config.Get(t, "gate_games", section.MatchGames(0), 200), config.Get(t, "rating_games", section.MatchGames(0), 100)
	l.blend.Lambda = config.Get(t, "lambda", config.Between(0, 1), 0.7)
	l.selfPlay = teacher.Settings{
		Openings: teacher.Openings{
			Plies:       config.Get(t, "opening_plies", config.Int(1, section.MaxPly), 8),
			Temperature: config.Get(t, "temperature", config.Between(0, 1e6), 100),
		},
		Epsilon: config.Get(t, "epsilon", config.Between(0, 1), 0.01),
	}
	l.selfPlay.Adjudication = play.ReadAdjudication(t, l.selfPlay.Plies)
	if l.savePositions = config.Get(t, "save_positions", config.Bool, false); l.savePositions {
		checkPacker(t, "save_positions", s.Game)
	}
}

// readNetwork gives two accumulators to features that allow it, and to any others the network of a ladder.
func (l *learner) readNetwork(t *config.Table, s learn.Scope) {
	l.info = learn.ModelInfo{Features: s.Features, Target: eval.WinRate, HasIntervals: l.games > 0}
	switch {
	case l.from != nil:
		l.info.Features, l.info.Network, l.info.NNUE = l.from.Features, l.from.Network, l.from.NNUE
		if l.from.NNUE == nil && (l.from.Network == nil || l.from.Network.Policy || l.from.Target != eval.WinRate) {
			t.Fail("from", "%s is neither an NNUE nor a network of win rates without a policy; any model can be the teacher", l.from)
		}
		t.Ignore("because the network is that of "+l.from.String(), append([]string{"layers"}, learn.FeatureKeys...)...)
	case t.Has("layers") || eval.CheckTwoSided(s.Features) != nil:
		l.info.Network = &eval.Network{Layers: config.Get(t, "layers", config.OneOrMore(config.Int(1, nn.MaxUnits)), []int{128, 32})}
		if err := fit.CheckNetwork(s.Features, *l.info.Network); err != nil {
			t.Fail("layers", "%v", err)
		}
	default:
		l.info.NNUE = &eval.NNUE{Scale: eval.DefaultNNUEScale}
	}
	if l.info.NNUE != nil {
		l.fit.Batch, l.fit.Mirror = config.Get(t, "batch", config.Int(1, 1<<16), 2048), config.Get(t, "mirror", config.Bool, true)
		if l.teacher != nil {
			l.distilPasses = config.Get(t, "distil_passes", config.Int(0, 1_000_000), 0)
		} else {
			t.Ignore("without a teacher", "distil_passes")
		}
		return
	}
	const why = "two accumulators, which take features that either side can see and no layers"
	if t.Ignore("without "+why, twoSidedKeys...); l.blend.Scores {
		t.Fail("label", "needs %s", why)
	} else if l.files != nil {
		t.Fail("files", "needs %s", why)
	}
}

func (l *learner) Info() learn.ModelInfo { return l.info }

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.from, l.teacher, l.opener} }

func (l *learner) nodesIn(generation int) int { return l.nodes.WholeAt(generation, l.generations) }

// Work is counted in the nodes of a move, for each game. Learning from a position takes about as long as these nodes.
const (
	nodesAPosition = 4
	positionsAGame = 100
)

func (l *learner) trainingWork(generation int) float64 {
	return nodesAPosition * float64(l.fit.Passes) * (float64(l.games*min(generation, l.window)) + float64(positionsIn(l.files))/positionsAGame)
}

// distillingWork counts four times the positions, since each has two neighbours and half are not quiet.
func (l *learner) distillingWork() float64 {
	return 4 * nodesAPosition * float64(l.distilPasses) * float64(l.games)
}

func (l *learner) matchGames() int {
	return l.generations*l.gateGames + generations.RatedMatches(l.generations)*l.ratingGames
}

func (l *learner) Describe() (string, section.Cost) {
	cost := section.Cost{Episodes: l.generations * l.games, Games: l.matchGames()}
	cost.Work = float64(float64(cost.Games)*float64(l.matchNodes)) + float64(l.distillingWork())
	for generation := 1; generation <= l.generations; generation++ {
		cost.Work += float64(float64(l.games)*float64(l.nodesIn(generation))) + float64(l.trainingWork(generation))
	}
	var how section.Phrases
	how.AddIf(l.games > 0, "taught by alpha-beta in %s of %s at %s nodes a move, with a window of %d",
		section.Count(l.generations, "generation"), section.Count(l.games, "game"), l.nodes.Describe(l.generations), l.window)
	how.AddIf(l.files != nil, "trained on %s of %s", section.Count(positionsIn(l.files), "packed position"), section.Count(len(l.files), "file"))
	how.AddIf(l.blend.Scores, "on scores")
	how.AddIf(l.teacher != nil, "first by %s", l.teacher)
	how.AddIf(l.distilPasses > 0, "whose evaluation it distils")
	how.AddIf(l.from != nil, "from %s", l.from)
	return how.String(), cost
}
