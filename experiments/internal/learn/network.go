package learn

import (
	"cmp"
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/trunk"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// NetworkKeys lists the keys that every trainer of networks has, and SearchKeys those of [ReadSearch].
var (
	NetworkKeys = []string{"layers", "blocks", "policy", "auxiliary", "ownership", "decay", "passes", "alpha"}
	SearchKeys  = []string{"exploration", "stone_value", "width", "solve_empties", "reuse", "transpositions", "temperature", "time_factor"}
)

// DefaultSearch is for a model that brings none, and for self-play.
var DefaultSearch = eval.Search{Exploration: 0.6, StoneValue: 0.01, Width: 24}

// LearningRate takes that of a network.
var LearningRate = config.Between(1e-9, 1)

// DefaultLearningRate is its default.
const DefaultLearningRate = 0.003

// ReadNetwork reads the architecture.
func ReadNetwork(t *config.Table, features eval.FeatureSet, defaultLayers []int, defaultPolicy bool) *eval.Network {
	n := &eval.Network{Layers: config.Get(t, "layers", config.OneOrMore(config.Int(1, nn.MaxUnits)), defaultLayers)}
	if err := fit.CheckNetwork(features, *n); err != nil {
		t.Fail("layers", "%v", err)
	} else if n.Blocks = config.Get(t, "blocks", config.Int(0, trunk.MaxBlocks), 0); n.Blocks > 0 {
		if err := fit.CheckNetwork(features, *n); err != nil {
			t.Fail("blocks", "%v", err)
		}
	}
	n.Policy = config.Get(t, "policy", config.Bool, defaultPolicy)
	if _, describes := features.(policy.Describer); n.Policy && !describes {
		t.Fail("policy", "these features describe no moves to a policy; without one, moves are ranked by the values that they lead to")
	}
	return n
}

// ReadNetworkSettings leaves the loss and the learning rate to its caller.
func ReadNetworkSettings(t *config.Table, m ModelInfo, defaultPasses int) fit.NetworkSettings {
	s := fit.NetworkSettings{
		Auxiliary: config.Get(t, "auxiliary", config.Between(0, 100), 1),
		Decay:     config.Get(t, "decay", config.Between(0, 1), 0.1),
		Passes:    config.Get(t, "passes", config.Int(1, 1_000_000), defaultPasses),
	}
	if _, owned := m.Features.(grid.Owners); owned && m.Network != nil && m.Network.Blocks > 0 {
		s.Ownership = config.Get(t, "ownership", config.Between(0, 100), 0.05)
	} else {
		t.Ignore("unless the network has blocks, and its features say who owns a cell", "ownership")
	}
	return s
}

// ReadSearch reads the settings of PUCT over their defaults.
func ReadSearch(t *config.Table, scope *section.Scope, s eval.Search) eval.Search {
	s.Exploration = config.Get(t, "exploration", config.Between(0, 100), s.Exploration)
	s.StoneValue = config.Get(t, "stone_value", config.Between(0, 1), s.StoneValue)
	s.Width = config.Get(t, "width", config.Int(0, 10_000), s.Width)
	s.Reuse, s.Transpositions = config.Get(t, "reuse", config.Bool, s.Reuse), config.Get(t, "transpositions", config.Bool, s.Transpositions)
	s.Temperature, s.TimeFactor = readFactor(t, "temperature", s.Temperature), readFactor(t, "time_factor", s.TimeFactor)
	if t.Has("solve_empties") {
		s.SolveEmpties = scope.ReadEmpties(t, "solve_empties")
	}
	return s
}

// readFactor gives 0 for 1, so that a factor with no effect stays out of model files and the keys of units.
func readFactor(t *config.Table, key string, fallback float64) float64 {
	if factor := config.Get(t, key, config.Between(0.1, 10), cmp.Or(fallback, 1)); factor != 1 {
		return factor
	}
	return 0
}

// networkInput asks for the network Start to be trained further.
type networkInput struct {
	Game  string `json:"game"`
	Start string `json:"start"`
	// Games covers their moves, parts and labels.
	Games    string              `json:"games"`
	Settings fit.NetworkSettings `json:"settings"`
}

// FitOutput is the output of a unit that fits weights.
type FitOutput struct {
	Weights pack.Weights `json:"weights"`
	History fit.History  `json:"history"`
}

// NetworkOp is the operation of [Env.TrainNetwork].
var NetworkOp = work.Unit("network", 1, work.Timed(func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in networkInput) (FitOutput, error) {
	start, games, err := w.ModelAndGames(in.Start, in.Games)
	if err != nil {
		return FitOutput{}, err
	}
	result, err := fit.Network(ctx, fit.Problem{Games: games, Workers: w.Cores(), Checkpoint: c}, start.Unpack(), in.Settings, w.Meter.Add)
	return FitOutput{pack.Pack(result.Weights), result.History}, err
}, true)).Wide()

// TrainNetwork trains a network further on some games, as an amount of the learner's work. The clock may be nil.
func (e *Env) TrainNetwork(ctx context.Context, start *work.Model, games []dataset.Game, s fit.NetworkSettings, clock *work.Clock, amount float64) (*eval.Model, fit.History, error) {
	in := networkInput{Game: e.Game.Name(), Start: start.Checksum, Games: dataset.WholeChecksum(games), Settings: s}
	m, history := start.Header, fit.History{}
	err := NetworkOp.TimedJob(e.OnCores(e.FreeCores()), clock, in, work.With(start).AndGames(in.Games, games), amount, func(out FitOutput) (err error) {
		history = out.History
		m.Weights, err = out.Weights.Unpack()
		return err
	}).Do(ctx, e.Meter)
	return &m, history, err
}
