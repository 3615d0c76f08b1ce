package experiments

import (
	"errors"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/config"
	"github.com/evallab/evallab/internal/search"
)

type playerKind string

const (
	randomPlayer     playerKind = "random"
	greedyPlayer     playerKind = "greedy"
	monteCarloPlayer playerKind = "monte_carlo"
	alphaBetaPlayer  playerKind = "alpha_beta"
)

// player is a [player.NAME] section, or a model that a match names directly.
// Settings that its kind does not use are zero.
type player struct {
	section
	kind     playerKind
	model    *model
	epsilon  float64
	rollouts int
	limits   search.Limits
	// solveEmpties is from where on it plays perfectly.
	solveEmpties int
}

// match is a [match.NAME] section: every two of its players meet.
type match struct {
	section
	players     []*player
	games       int
	randomPlies int
}

var (
	limitKeys  = []string{"depth", "nodes", "movetime"}
	playerKeys = append([]string{"kind", "model", "epsilon", "rollouts", "solve_empties"}, limitKeys...)
	matchKeys  = append([]string{"players", "games", "random_plies", "solve_empties"}, limitKeys...)
)

func (p *Plan) readPlayer(v config.Variant, t *config.Table) {
	if slices.ContainsFunc(p.models, func(m *model) bool { return strings.EqualFold(m.Section, v.Section) }) {
		t.Fail("", "a model has this name too, and a match could not tell them apart")
	}
	t.Require("kind")
	kind := config.Get(t, "kind", config.OneOf(randomPlayer, greedyPlayer, monteCarloPlayer, alphaBetaPlayer), randomPlayer)
	model, limits := p.selectModel(t), readLimits(t)
	epsilon := config.Get(t, "epsilon", config.Between(0, 1), 0)
	rollouts := config.Get(t, "rollouts", config.Int(1, maxRollouts), 100)

	built, used := &player{section: section{v}, kind: kind, solveEmpties: p.readEmpties(t, "solve_empties")}, []string{"kind", "solve_empties"}
	switch kind {
	case randomPlayer:
	case greedyPlayer:
		built.model, built.epsilon, used = model, epsilon, append(used, "model", "epsilon")
	case monteCarloPlayer:
		built.rollouts, used = rollouts, append(used, "rollouts")
	case alphaBetaPlayer:
		built.model, built.limits, used = model, limits, append(append(used, "model"), limitKeys...)
	}
	if slices.Contains(used, "model") {
		t.Require("model")
	}
	ignoreOthers(t, "on a player of kind "+string(kind), playerKeys, used...)
	p.players = append(p.players, built)
}

func readLimits(t *config.Table) search.Limits {
	return search.Limits{
		Depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), 0),
		Nodes: config.Get(t, "nodes", config.Int(1, maxNodes), 0),
		Time:  config.Get(t, "movetime", config.Duration, 0),
	}
}

// readEmpties reads a key that needs the game to have an endgame. It is 0 if not set.
func (p *Plan) readEmpties(t *config.Table, key string) int {
	empties := config.Get(t, key, config.Int(0, maxEmpties), 0)
	if err := search.CheckSolvable(p.game); err != nil && empties > 0 {
		t.Fail(key, "%v", err)
	}
	return empties
}

func (p *Plan) readMatch(v config.Variant, t *config.Table) {
	m := &match{
		section:     section{v},
		games:       config.Get(t, "games", config.Where(config.Int(2, maxGames), even), 100),
		randomPlies: config.Get(t, "random_plies", config.Int(0, maxPly), 2),
	}
	candidates := slices.Clone(p.players)
	for _, model := range p.models {
		candidates = append(candidates, &player{section: model.section, kind: alphaBetaPlayer, model: model})
	}
	t.Require("players")
	limits, limitsUsed := readLimits(t), false
	solveEmpties, solverUsed := p.readEmpties(t, "solve_empties"), false
	for _, picked := range selectAll(t, "players", "player or model", candidates) {
		entrant := *picked
		if entrant.kind == alphaBetaPlayer && entrant.limits == (search.Limits{}) {
			if limits == (search.Limits{}) {
				t.Fail("players", "%s searches and has no limit: set depth, nodes or movetime", entrant)
			}
			entrant.limits, limitsUsed = limits, true
		}
		if entrant.kind == alphaBetaPlayer && entrant.solveEmpties == 0 {
			entrant.solveEmpties, solverUsed = solveEmpties, true
		}
		m.players = append(m.players, &entrant)
	}
	if len(m.players) < 2 {
		t.Fail("players", "a match needs at least two players")
	}
	if !limitsUsed {
		t.Ignore("because no player here searches without a limit of its own", limitKeys...)
	}
	if !solverUsed {
		t.Ignore("because no player here searches without a setting of its own", "solve_empties")
	}
	p.matches = append(p.matches, m)
}

func even(games int) error {
	if games%2 != 0 {
		return errors.New("must be even, because each opening is played from both sides")
	}
	return nil
}
