// Package player is the [player] section, and the settings that a match shares with its players.
package player

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
)

// Player is a [player.NAME] section, a model that a match names directly, or one range of a scan.
type Player struct {
	config.Variant
	play.Spec
	// Learned is its model, or nil.
	Learned *learn.Model
	// Iteration, unless nil, takes the model as it was then.
	Iteration *int
	// Term, unless nil, is what a scan adds to the model.
	Term *Term
	// Tuning, unless nil, gives an engine the values of some options.
	Tuning *spsa.Engine

	// margin is nil unless it has its own.
	margin *time.Duration
	// defaultSimulations is set if UCT's limit gives way to a clock.
	defaultSimulations bool
}

var (
	chanceKeys = []string{"noise", "random_ties"}
	timeKeys   = append([]string{play.MarginKey}, play.ClockKeys...)
)

// Keys lists the keys of [Read].
var Keys = slices.Concat([]string{"kind", "model", "iteration", "epsilon", "rollouts", "policy", "confidence", "without"}, learn.SearchKeys,
	play.LimitKeys, timeKeys, chanceKeys, []string{"simulations", "estimate_visits", "keep_alive"}, play.EngineKeys, spsa.EngineKeys)

// Read reads a section.
func Read(v config.Variant, t *config.Table, s *section.Scope, models []*learn.Model) *Player {
	if slices.ContainsFunc(models, func(m *learn.Model) bool { return strings.EqualFold(m.Section, v.Section) }) {
		t.Fail("", "a model has this name too, and a match could not tell them apart")
	}
	t.Require("kind")
	kinds := config.OneOf(play.Random, play.Greedy, play.MonteCarlo, play.AlphaBeta, play.PVS, play.UCT, play.PUCT, play.GTP, play.USI)
	p := &Player{Variant: v, Spec: play.Spec{Kind: config.Get(t, "kind", kinds, play.Random), SolveEmpties: s.ReadEmpties(t, "solve_empties")}}
	if p.searches() || p.Kind == play.Greedy {
		t.Require("model")
	}
	used := []string{"kind", "solve_empties"}
	if p.searches() || p.Kind == play.Greedy || p.Kind == play.UCT {
		p.Learned, used = config.SelectOne(t, "model", "model", models), append(used, "model")
	}
	switch p.Kind {
	case play.Random:
	case play.Greedy:
		p.Epsilon, used = config.Get(t, "epsilon", config.Between(0, 1), 0), append(used, "epsilon")
	case play.MonteCarlo:
		p.Rollouts, used = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), 100), append(used, "rollouts")
	case play.AlphaBeta:
		used = append(used, p.readAlphaBeta(t, s.Game)...)
	case play.PVS:
		used = append(used, p.readPVS(t, s)...)
	case play.PUCT:
		used = append(used, p.readPUCT(t, s)...)
	case play.UCT:
		used = append(used, p.readUCT(t)...)
	case play.GTP, play.USI:
		used = append([]string{"kind"}, p.readEngine(t, s)...)
	}
	if p.UsesTime() {
		p.Clock, p.margin = play.ReadClock(t), play.ReadMargin(t)
		used = append(used, timeKeys...)
	}
	if p.Engine != nil && t.Has("tune") {
		p.readTuning(t, s)
		used = append(used, spsa.EngineKeys...)
	}
	if p.Learned != nil && t.Has("iteration") {
		if p.Learned.Iterations == 0 {
			t.Fail("iteration", "%s does not compare siblings, and has no iterations", p.Learned)
		}
		p.Iteration, used = new(config.Get(t, "iteration", config.Int(0, p.Learned.Iterations), 0)), append(used, "iteration")
	}
	t.Only("on a player of kind "+string(p.Kind), used...)
	if p.Engine != nil && p.Tuning == nil {
		t.Ignore("without tune", spsa.EngineKeys...)
	}
	return p
}

// OfModel returns a model that a match names directly, with its own search. PUCT cannot be limited by a depth.
func OfModel(m *learn.Model, byDepth bool) *Player {
	p := &Player{Variant: m.Variant, Spec: play.Spec{Kind: play.AlphaBeta}, Learned: m}
	switch {
	case m.Search != nil && !byDepth:
		p.Spec = play.Tree(*m.Search, play.Limits{})
	case m.PVS != nil:
		p.Spec = play.PVSOf(*m.PVS, play.Limits{})
	case m.NNUE != nil:
		p.Kind = play.PVS
	}
	return p
}

func (p *Player) readEngine(t *config.Table, s *section.Scope) (used []string) {
	// A match checks the limits of the players that it gives a clock, but tuning comes before any match.
	if slices.ContainsFunc(play.ClockKeys, t.Has) || !t.Has("tune") && t.AnySectionHas("match", play.ClockKeys...) {
		p.Spec = play.ReadClockedEngine(t, s, p.Kind)
	} else {
		p.Spec = play.ReadEngine(t, s, p.Kind)
	}
	p.Engine.KeepAlive = config.Get(t, "keep_alive", config.Bool, false)
	return slices.Concat([]string{"keep_alive"}, play.LimitKeys, play.EngineKeys)
}

func (p *Player) readTuning(t *config.Table, s *section.Scope) {
	untuned := p.Spec
	untuned.SetMargin(p.margin)
	p.Tuning = spsa.ReadEngine(p.Variant, t, s, untuned)
}

func (p *Player) readAlphaBeta(t *config.Table, g game.Game) (used []string) {
	p.Limits, p.Chance, used = play.ReadLimits(t), readChance(t), slices.Concat(play.LimitKeys, chanceKeys)
	if _, tactical := g.Start().(game.Tactical); tactical {
		return used
	}
	p.Width = config.Get(t, "width", config.Int(0, 10_000), 0)
	p.readPolicy(t)
	return append(used, "width", "policy")
}

func (p *Player) readPVS(t *config.Table, s *section.Scope) (used []string) {
	p.Limits, p.Disabled = play.ReadLimits(t), play.ReadTechniques(t, s.Game)
	if p.Learned == nil || p.Learned.PVS == nil {
		t.Ignore(`because the model has no statistics of ProbCut, which the learner "probcut" fits`, "confidence")
	} else if p.Confidence = play.ReadConfidence(t, p.Learned.PVS.Confidence); !t.Has("solve_empties") {
		p.SolveEmpties = p.Learned.PVS.SolveEmpties
	}
	return append([]string{"confidence", "without"}, play.LimitKeys...)
}

// readPUCT keeps the simulations as the limit on nodes, which a match can then give.
func (p *Player) readPUCT(t *config.Table, s *section.Scope) (used []string) {
	defaults := learn.DefaultSearch
	if p.Learned != nil && p.Learned.Search != nil {
		defaults = *p.Learned.Search
	}
	limits := play.Limits{Nodes: config.Get(t, "simulations", config.Int(1, section.MaxNodes), 0), Time: config.Get(t, "movetime", config.Duration, 0)}
	p.Spec = play.Tree(learn.ReadSearch(t, s, defaults), limits)
	p.readPolicy(t)
	return append([]string{"simulations", "movetime", "policy"}, learn.SearchKeys...)
}

func (p *Player) readUCT(t *config.Table) (used []string) {
	if p.Time = config.Get(t, "movetime", config.Duration, 0); p.Time == 0 {
		p.Simulations, p.defaultSimulations = 10_000, !t.Has("simulations")
	}
	p.Simulations = config.Get(t, "simulations", config.Int(1, section.MaxNodes), p.Simulations)
	p.Rollouts = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), 1)
	p.Exploration = config.Get(t, "exploration", config.Between(0, 100), 0.4)
	if p.Learned == nil {
		t.Ignore("without a model", "model", "estimate_visits")
	} else {
		p.EstimateVisits = config.Get(t, "estimate_visits", config.Positive, 20)
	}
	return []string{"movetime", "simulations", "rollouts", "exploration", "estimate_visits"}
}

func (p *Player) readPolicy(t *config.Table) {
	hasPolicy := p.Learned != nil && p.Learned.Network != nil && p.Learned.Network.Policy
	wanted := config.Get(t, "policy", config.Bool, hasPolicy)
	if wanted && !hasPolicy && p.Learned != nil {
		t.Fail("policy", "%s has no policy", p.Learned)
	}
	p.NoPolicy = hasPolicy && !wanted
}

func readChance(t *config.Table) play.Chance {
	return play.Chance{Noise: config.Get(t, "noise", config.Between(0, 2), 0), RandomTies: config.Get(t, "random_ties", config.Bool, false)}
}

// searches reports whether the player takes a match's limits.
func (p *Player) searches() bool {
	return p.Kind == play.AlphaBeta || p.Kind == play.PVS || p.Kind == play.PUCT
}

// VariesBySeed reports whether each repeat trains or tunes it anew.
func (p *Player) VariesBySeed() bool {
	return p.Tuning != nil || p.Learned != nil && !p.Learned.Fixed()
}

// Setting holds the values of its swept keys, and those of its model.
func (p *Player) Setting() config.Variant {
	if p.Learned == nil {
		return p.Variant
	}
	return p.Without("model").Merged(p.Learned.Variant)
}

// Describe says how it plays.
func (p *Player) Describe() string {
	var model section.Phrases
	model.AddIf(p.Learned != nil && p.Learned.String() != p.String(), "model %s", p.Learned)
	if p.Iteration != nil {
		model = append(model, fmt.Sprint("after iteration ", *p.Iteration))
	}
	if p.Tuning != nil {
		model = append(model, p.Tuning.Describe())
	}
	return p.Spec.Describe(model...)
}

// InRepeat returns the player with its model or options as one repeat trained them.
func (p *Player) InRepeat(g game.Game, models learn.Results, tuned spsa.TunedEngines, repeat int) (_ play.Player, err error) {
	if p.Tuning != nil {
		return tuned.Apply(p.Tuning, repeat, p.Spec).With(nil), nil
	}
	m := models.Final(p.Learned, repeat)
	if p.Iteration != nil {
		m = models.Of(p.Learned)[repeat].Iterations[*p.Iteration]
	}
	if p.Term != nil {
		if m, err = p.Term.addTo(g, m); err != nil {
			return play.Player{}, err
		}
	}
	return p.With(m), nil
}
