package match

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
)

// Player is a [player.NAME] section, a model that a match names directly, or one range of a scan.
type Player struct {
	config.Variant
	play.Spec
	model *learn.Model
	// iteration, unless nil, takes the model as it was then.
	iteration *int
	// term, unless nil, is what a scan adds to the model.
	term *term
}

var chanceKeys = []string{"noise", "random_ties"}

// PlayerKeys lists the keys of [ReadPlayer].
var PlayerKeys = slices.Concat([]string{"kind", "model", "iteration", "epsilon", "rollouts", "solve_empties", "stone_value", "width", "policy"},
	play.LimitKeys, chanceKeys, []string{"simulations", "exploration", "estimate_visits"}, play.EngineKeys)

// ReadPlayer reads a section.
func ReadPlayer(v config.Variant, t *config.Table, s *Scope) *Player {
	if slices.ContainsFunc(s.Models, func(m *learn.Model) bool { return strings.EqualFold(m.Section, v.Section) }) {
		t.Fail("", "a model has this name too, and a match could not tell them apart")
	}
	t.Require("kind")
	kinds := config.OneOf(play.Random, play.Greedy, play.MonteCarlo, play.AlphaBeta, play.UCT, play.PUCT, play.GTP, play.USI)
	p := &Player{Variant: v, Spec: play.Spec{Kind: config.Get(t, "kind", kinds, play.Random), SolveEmpties: s.Data.ReadEmpties(t, "solve_empties")}}
	if p.searches() || p.Kind == play.Greedy {
		t.Require("model")
	}
	used := []string{"kind", "solve_empties"}
	if p.searches() || p.Kind == play.Greedy || p.Kind == play.UCT {
		p.model, used = config.SelectOne(t, "model", "model", s.Models), append(used, "model")
	}
	switch p.Kind {
	case play.Random:
	case play.Greedy:
		p.Epsilon, used = config.Get(t, "epsilon", config.Between(0, 1), 0), append(used, "epsilon")
	case play.MonteCarlo:
		p.Rollouts, used = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), 100), append(used, "rollouts")
	case play.AlphaBeta:
		used = append(used, p.readAlphaBeta(t, s.Data.Game)...)
	case play.PUCT:
		used = append(used, p.readPUCT(t, s.Data.Scope)...)
	case play.UCT:
		used = append(used, p.readUCT(t)...)
	case play.GTP, play.USI:
		p.Spec, used = play.ReadEngine(t, s.Data.Scope, p.Kind), slices.Concat([]string{"kind"}, play.LimitKeys, play.EngineKeys)
	}
	if p.model != nil && t.Has("iteration") {
		if p.model.Iterations == 0 {
			t.Fail("iteration", "%s does not compare siblings, and has no iterations", p.model)
		}
		p.iteration, used = new(config.Get(t, "iteration", config.Int(0, p.model.Iterations), 0)), append(used, "iteration")
	}
	t.Only("on a player of kind "+string(p.Kind), used...)
	return p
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

// readPUCT keeps the simulations as the limit on nodes, which a match can then give.
func (p *Player) readPUCT(t *config.Table, s *section.Scope) (used []string) {
	defaults := learn.DefaultSearch
	if p.model != nil && p.model.Search != nil {
		defaults = *p.model.Search
	}
	limits := play.Limits{Nodes: config.Get(t, "simulations", config.Int(1, section.MaxNodes), 0), Time: config.Get(t, "movetime", config.Duration, 0)}
	p.Spec = play.Tree(learn.ReadSearch(t, s, defaults), limits)
	p.readPolicy(t)
	return append([]string{"simulations", "movetime", "policy"}, learn.SearchKeys...)
}

func (p *Player) readUCT(t *config.Table) (used []string) {
	if p.Time = config.Get(t, "movetime", config.Duration, 0); p.Time == 0 {
		p.Simulations = 10_000
	}
	p.Simulations = config.Get(t, "simulations", config.Int(1, section.MaxNodes), p.Simulations)
	p.Rollouts = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), 1)
	p.Exploration = config.Get(t, "exploration", config.Between(0, 100), 0.4)
	if p.model == nil {
		t.Ignore("without a model", "model", "estimate_visits")
	} else {
		p.EstimateVisits = config.Get(t, "estimate_visits", config.Positive, 20)
	}
	return []string{"movetime", "simulations", "rollouts", "exploration", "estimate_visits"}
}

func (p *Player) readPolicy(t *config.Table) {
	hasPolicy := p.model != nil && p.model.Network != nil && p.model.Network.Policy
	wanted := config.Get(t, "policy", config.Bool, hasPolicy)
	if wanted && !hasPolicy && p.model != nil {
		t.Fail("policy", "%s has no policy", p.model)
	}
	p.NoPolicy = hasPolicy && !wanted
}

func readChance(t *config.Table) play.Chance {
	return play.Chance{Noise: config.Get(t, "noise", config.Between(0, 2), 0), RandomTies: config.Get(t, "random_ties", config.Bool, false)}
}

// searches reports whether the player takes a match's limits.
func (p *Player) searches() bool { return p.Kind == play.AlphaBeta || p.Kind == play.PUCT }

func (p *Player) describe() string {
	var model section.Phrases
	model.AddIf(p.model != nil && p.model.String() != p.String(), "model %s", p.model)
	if p.iteration != nil {
		model = append(model, fmt.Sprint("after iteration ", *p.iteration))
	}
	return p.Describe(model...)
}

// inRepeat returns the player with its model as one repeat trained it.
func (p *Player) inRepeat(g game.Game, models learn.Results, repeat int) (_ play.Player, err error) {
	m := models.Final(p.model, repeat)
	if p.iteration != nil {
		m = models.Of(p.model)[repeat].Iterations[*p.iteration]
	}
	if p.term != nil {
		if m, err = p.term.addTo(g, m); err != nil {
			return play.Player{}, err
		}
	}
	return p.With(m), nil
}
