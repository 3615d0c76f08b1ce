// Package play holds the players as units know them, and the units that play pairs of games.
// Records, learners and matches all use it.
package play

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
)

// Kind is a way to choose moves.
type Kind string

// The kinds of player.
const (
	Random     Kind = "random"
	Greedy     Kind = "greedy"
	MonteCarlo Kind = "monte_carlo"
	AlphaBeta  Kind = "alpha_beta"
	PVS        Kind = "pvs"
	UCT        Kind = "uct"
	PUCT       Kind = "puct"
	GTP        Kind = "gtp"
	USI        Kind = "usi"
)

// Spec is a player in the input of a unit. Settings that its kind does not use are zero.
type Spec struct {
	Kind     Kind    `json:"kind"`
	Model    string  `json:"model,omitempty"`
	Epsilon  float64 `json:"epsilon,omitempty"`
	Rollouts int     `json:"rollouts,omitempty"`
	Limits
	Clock clock.Clock `json:"clock,omitzero"`
	// Margin is how far it may overrun its clock, or as an engine its movetime.
	Margin time.Duration `json:"margin_ns,omitempty"`
	// SolveEmpties is from where on it plays perfectly.
	SolveEmpties int `json:"solve_empties,omitempty"`
	Chance
	Simulations    int     `json:"simulations,omitempty"`
	Exploration    float64 `json:"exploration,omitempty"`
	EstimateVisits float64 `json:"estimate_visits,omitempty"`
	StoneValue     float64 `json:"stone_value,omitempty"`
	Width          int     `json:"width,omitempty"`
	NoPolicy       bool    `json:"no_policy,omitempty"`
	Engine         *Engine `json:"engine,omitempty"`

	Confidence float64         `json:"confidence,omitempty"`
	Disabled   []pvs.Technique `json:"without,omitempty"`
	puct.Techniques
}

// Limits bound a search. PUCT takes the nodes for its simulations.
type Limits struct {
	Depth int           `json:"depth,omitempty"`
	Nodes int           `json:"nodes,omitempty"`
	Time  time.Duration `json:"movetime_ns,omitempty"`
}

// Chance varies alpha-beta's games.
type Chance struct {
	Noise      float64 `json:"noise,omitempty"`
	RandomTies bool    `json:"random_ties,omitempty"`
}

// LimitKeys lists the keys of [ReadLimits].
var LimitKeys = []string{"depth", "nodes", "movetime"}

// ReadLimits reads limits, none of which need be set.
func ReadLimits(t *config.Table) Limits {
	return Limits{
		Depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), 0),
		Nodes: config.Get(t, "nodes", config.Int(1, section.MaxNodes), 0),
		Time:  config.Get(t, "movetime", config.Duration, 0),
	}
}

// ReadRepeatableLimits reads a depth and nodes, and takes depth 2 without either.
func ReadRepeatableLimits(t *config.Table) Limits {
	defaultDepth := 2
	if t.Has("nodes") {
		defaultDepth = 0
	}
	return Limits{Depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), defaultDepth), Nodes: config.Get(t, "nodes", config.Int(1, section.MaxNodes), 0)}
}

// Tree returns the PUCT player of some settings.
func Tree(s eval.Search, limits Limits) Spec {
	return Spec{Kind: PUCT, Limits: limits, SolveEmpties: s.SolveEmpties, Exploration: s.Exploration, StoneValue: s.StoneValue, Width: s.Width, Techniques: puct.SettingsOf(s).Techniques}
}

// Repeatable reports whether the same seed gives the same games.
func (s Spec) Repeatable() bool { return !s.Timed() && s.Engine == nil }

// Describe says how it plays, with any words about its model.
func (s Spec) Describe(model ...string) string {
	parts := section.Phrases{string(s.Kind)}
	if s.Engine != nil {
		parts = append(parts, s.Engine.describe())
	}
	parts = append(parts, model...)
	parts.AddIf(s.Epsilon > 0, "epsilon %v", s.Epsilon)
	parts.AddIf(s.Kind == MonteCarlo, "%s after each legal move", section.Count(s.Rollouts, "rollout"))
	parts.AddIf(s.Simulations > 0, "%s a move", section.Count(s.Simulations, "simulation"))
	parts.AddIf(s.Kind == UCT, "%s a simulation, exploration %v", section.Count(s.Rollouts, "rollout"), s.Exploration)
	parts.AddIf(s.EstimateVisits > 0, "first estimates worth %v visits", s.EstimateVisits)
	parts.AddIf(s.Depth > 0, "depth %d", s.Depth)
	parts.AddIf(s.Nodes > 0 && s.Kind != PUCT, "%s a move", section.Count(s.Nodes, "node"))
	parts.AddIf(s.Nodes > 0 && s.Kind == PUCT, "%s a move", section.Count(s.Nodes, "simulation"))
	parts.AddIf(s.Time > 0, "%v a move", s.Time)
	parts.AddIf(s.HasClock(), "a clock of %v with a margin of %v", s.Clock, s.Margin)
	parts.AddIf(s.Engine != nil && s.Engine.KeepAlive, "kept alive")
	parts.AddIf(s.Kind == PUCT, "exploration %v, a stone worth %v", s.Exploration, s.StoneValue)
	parts.AddIf(s.Width > 0, "width %d", s.Width)
	parts.AddIf(s.Temperature > 0, "temperature %v", s.Temperature)
	parts.AddIf(s.Reuse, "tree reuse")
	parts.AddIf(s.Transpositions, "transpositions")
	parts.AddIf(s.TimeFactor > 0 && s.HasClock(), "time factor %v", s.TimeFactor)
	parts.AddIf(s.NoPolicy, "without its policy")
	parts.AddIf(s.Confidence > 0 && !slices.Contains(s.Disabled, pvs.ProbCut), "ProbCut at confidence %v", s.Confidence)
	for _, technique := range s.Disabled {
		parts = append(parts, "without "+string(technique))
	}
	parts.AddIf(s.Noise > 0, "noise %v", s.Noise)
	parts.AddIf(s.RandomTies, "random ties")
	parts.AddIf(s.SolveEmpties > 0, "perfect from %d empties", s.SolveEmpties)
	return parts.String()
}

// Player is a spec with the model that it names.
type Player struct {
	Spec
	Trained *work.Model
}

// With gives a spec its model, which may be nil.
func (s Spec) With(m *work.Model) Player {
	if m != nil {
		s.Model = m.Checksum
	}
	return Player{s, m}
}

// Load finds a spec's model or engine within a unit.
func (s Spec) Load(w *work.Worker) (Player, error) {
	if s.Engine != nil && w.InTask {
		return Player{Spec: s}, s.Engine.checkOnNode()
	}
	m, err := w.Models.Get(s.Model)
	return Player{s, m}, err
}

// Source returns a maker of new players.
func (p Player) Source(g game.Game) func() game.Player {
	return func() game.Player {
		player, _ := p.New(g)
		return player
	}
}

// New builds from the spec alone, so that no setting can change a game without changing
// its unit's key. The searcher is the one within the player, or nil.
func (p Player) New(g game.Game) (player game.Player, searcher *search.Searcher) {
	var m *search.Manager
	switch p.Kind {
	case Random:
		m = unlimited(selfplay.Random())
	case Greedy:
		m = unlimited(selfplay.EpsilonGreedy(p.Trained.Evaluator(), p.Epsilon))
	case MonteCarlo:
		m = unlimited(mc.Player{Rollouts: p.Rollouts})
	case AlphaBeta:
		m, searcher = p.newAlphaBeta()
	case PVS:
		m = p.newPVS(g)
	case UCT:
		m = p.newUCT()
	case PUCT:
		m = p.newPUCT()
	case GTP:
		return &engine.Client{Settings: p.Engine.Settings, Dialect: engine.DialectOf(g), Clock: p.Clock, MoveTime: p.Time}, nil
	case USI:
		return &engine.USIClient{Settings: p.Engine.Settings, Game: g, Limits: search.Limits(p.Limits), Clock: p.Clock}, nil
	}
	if p.SolveEmpties > 0 {
		m.Solver, m.SolveEmpties = search.NewSolver(g), p.SolveEmpties
	}
	return m, searcher
}

func unlimited(player game.Player) *search.Manager {
	return &search.Manager{Search: player, SetLimits: func(search.Limits) {}}
}

// epsilonGreedy makes a share of its moves at random.
type epsilonGreedy struct {
	greedy, random game.Player
	epsilon        float64
}

func (e epsilonGreedy) Choose(ctx context.Context, p game.Position, random *rand.Rand) (game.Move, error) {
	if random.Float64() < e.epsilon {
		return e.random.Choose(ctx, p, random)
	}
	return e.greedy.Choose(ctx, p, random)
}
