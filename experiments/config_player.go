package experiments

import (
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
)

type playerKind string

const (
	randomPlayer     playerKind = "random"
	greedyPlayer     playerKind = "greedy"
	monteCarloPlayer playerKind = "monte_carlo"
	alphaBetaPlayer  playerKind = "alpha_beta"
	uctPlayer        playerKind = "uct"
	puctPlayer       playerKind = "puct"
	gtpPlayer        playerKind = "gtp"
	usiPlayer        playerKind = "usi"
)

// player is a [player.NAME] section, a model that a match names directly, or one
// range of a scan. Settings that its kind does not use are zero.
type player struct {
	section
	kind  playerKind
	model *model
	// iteration, unless nil, takes the model as it was then.
	iteration *int
	epsilon   float64
	rollouts  int
	limits    search.Limits
	chance    search.Chance
	// solveEmpties is from where on it plays perfectly.
	solveEmpties int

	tree   treeSettings
	engine *outsideEngine
	// term, unless nil, is what a scan adds to the model.
	term *term
}

type treeSettings struct {
	Simulations    int     `json:"simulations,omitempty"`
	Exploration    float64 `json:"exploration,omitempty"`
	EstimateVisits float64 `json:"estimate_visits,omitempty"`
	StoneValue     float64 `json:"stone_value,omitempty"`
	// These two are also alpha-beta's.
	Width    int  `json:"width,omitempty"`
	NoPolicy bool `json:"no_policy,omitempty"`
}

// searches reports whether the player takes a match's limits.
func (p *player) searches() bool { return p.kind == alphaBetaPlayer || p.kind == puctPlayer }

func (p *player) searchBy(s eval.Search) {
	p.kind, p.solveEmpties = puctPlayer, s.SolveEmpties
	p.tree = treeSettings{Exploration: s.Exploration, StoneValue: s.StoneValue, Width: s.Width}
}

func (p *player) repeatable() bool { return p.limits.Time == 0 && p.engine == nil }

var (
	limitKeys  = []string{"depth", "nodes", "movetime"}
	chanceKeys = []string{"noise", "random_ties"}
	treeKeys   = []string{"simulations", "exploration", "estimate_visits"}
	playerKeys = slices.Concat([]string{"kind", "model", "iteration", "epsilon", "rollouts", "solve_empties", "stone_value", "width", "policy"}, limitKeys, chanceKeys, treeKeys, engineKeys)
)

func (p *Plan) readPlayer(v config.Variant, t *config.Table) {
	if slices.ContainsFunc(p.models, func(m *model) bool { return strings.EqualFold(m.Section, v.Section) }) {
		t.Fail("", "a model has this name too, and a match could not tell them apart")
	}
	t.Require("kind")
	kind := config.Get(t, "kind", config.OneOf(randomPlayer, greedyPlayer, monteCarloPlayer, alphaBetaPlayer, uctPlayer, puctPlayer, gtpPlayer, usiPlayer), randomPlayer)
	model, limits := p.selectModel(t), readLimits(t)
	epsilon := config.Get(t, "epsilon", config.Between(0, 1), 0)
	rollouts := config.Get(t, "rollouts", config.Int(1, maxRollouts), 100)

	built, used := &player{section: section{v}, kind: kind, solveEmpties: p.readEmpties(t, "solve_empties")}, []string{"solve_empties"}
	switch kind {
	case randomPlayer:
	case greedyPlayer:
		t.Require("model")
		built.model, built.epsilon, used = model, epsilon, append(used, "model", "epsilon")
	case monteCarloPlayer:
		built.rollouts, used = rollouts, append(used, "rollouts")
	case alphaBetaPlayer:
		t.Require("model")
		built.model, built.limits, built.chance = model, limits, readChance(t)
		used = slices.Concat(used, []string{"model"}, limitKeys, chanceKeys)
		if _, tactical := p.game.Start().(game.Tactical); !tactical {
			built.tree.Width, used = readWidth(t, 0), append(used, "width", "policy")
			built.readPolicy(t)
		}
	case puctPlayer:
		t.Require("model")
		built.model, used = model, slices.Concat(searchKeys, []string{"model", "simulations", "movetime", "policy"})
		p.readPUCT(built, t, limits.Time)
	case uctPlayer:
		built.model, built.limits.Time, used = model, limits.Time, slices.Concat(used, []string{"model", "rollouts", "movetime"}, treeKeys)
		built.readTree(t)
	case gtpPlayer, usiPlayer:
		built, used = p.readEnginePlayer(t, kind), slices.Concat(limitKeys, engineKeys)
		built.section = section{v}
	}
	if built.model != nil && t.Has("iteration") {
		built.readIteration(t)
		used = append(used, "iteration")
	}
	ignoreOthers(t, "on a player of kind "+string(kind), playerKeys, append(used, "kind")...)
	p.players = append(p.players, built)
}

// readPUCT keeps the simulations as the limit on nodes, which a match can then give.
func (p *Plan) readPUCT(built *player, t *config.Table, moveTime time.Duration) {
	usual := usualSearch
	if built.model != nil && built.model.search() != nil {
		usual = *built.model.search()
	}
	built.searchBy(p.readSearch(t, usual))
	built.limits = search.Limits{Nodes: config.Get(t, "simulations", config.Int(1, maxNodes), 0), Time: moveTime}
	built.readPolicy(t)
}

func (p *player) readPolicy(t *config.Table) {
	hasPolicy := p.model != nil && p.model.network != nil && p.model.network.Policy
	if wanted := config.Get(t, "policy", config.Bool, hasPolicy); wanted && !hasPolicy && p.model != nil {
		t.Fail("policy", "%s has no policy", p.model)
	} else {
		p.tree.NoPolicy = hasPolicy && !wanted
	}
}

func (p *player) readIteration(t *config.Table) {
	if c := p.model.comparison; c == nil {
		t.Fail("iteration", "%s does not compare siblings, and has no iterations", p.model)
	} else {
		p.iteration = new(config.Get(t, "iteration", config.Int(0, c.iterations), 0))
	}
}

func (p *player) readTree(t *config.Table) {
	usualSimulations := 10_000
	if p.limits.Time > 0 {
		usualSimulations = 0
	}
	p.rollouts = config.Get(t, "rollouts", config.Int(1, maxRollouts), 1)
	p.tree = treeSettings{
		Simulations:    config.Get(t, "simulations", config.Int(1, maxNodes), usualSimulations),
		Exploration:    config.Get(t, "exploration", config.Between(0, 100), 0.4),
		EstimateVisits: config.Get(t, "estimate_visits", config.Positive, 20),
	}
	if p.model == nil {
		p.tree.EstimateVisits = 0
		t.Ignore("without a model", "model", "estimate_visits")
	}
}

func readLimits(t *config.Table) search.Limits {
	return search.Limits{
		Depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), 0),
		Nodes: config.Get(t, "nodes", config.Int(1, maxNodes), 0),
		Time:  config.Get(t, "movetime", config.Duration, 0),
	}
}

func readChance(t *config.Table) search.Chance {
	return search.Chance{Noise: config.Get(t, "noise", config.Between(0, 2), 0), RandomTies: config.Get(t, "random_ties", config.Bool, false)}
}

// readEmpties reads a key that needs the game to have an endgame. It is 0 if not set.
func (p *Plan) readEmpties(t *config.Table, key string) int {
	empties := config.Get(t, key, config.Int(0, maxEmpties), 0)
	if err := search.CheckSolvable(p.game); err != nil && empties > 0 {
		t.Fail(key, "%v", err)
	}
	return empties
}
