package experiments

import (
	"slices"

	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/tune"
)

// tuning says how some weights of a model are improved by matches.
type tuning struct {
	tune.SPSA
	// from is an earlier model, or one made of the section's own weights.
	from *model
	// dials has an entry for each of the sizes.
	dials              []param.Parameter
	player             *player
	games, randomPlies int
}

var (
	tuningOnlyKeys = []string{"tune", "from", "iterations", "games", "nodes", "random_plies"}
	tuningKeys     = append([]string{"depth", "solve_empties", "alpha"}, tuningOnlyKeys...)
)

func (p *Plan) readTuning(m *model, t *config.Table) {
	u := &tuning{
		SPSA:        tune.SPSA{Iterations: config.Get(t, "iterations", config.Int(1, maxGames), 1000), Alpha: config.Get(t, "alpha", config.Positive, 0.5)},
		games:       config.Get(t, "games", config.Where(config.Int(2, maxGames), even), 8),
		randomPlies: config.Get(t, "random_plies", config.Int(0, maxPly), 8),
		player:      &player{kind: alphaBetaPlayer, limits: readSearchLimits(t), solveEmpties: p.readEmpties(t, "solve_empties")},
	}
	m.tuning, u.from = u, &model{section: m.section, features: m.features}
	if t.Has("from") || !t.Has("weights") {
		t.Require("from")
		ignoreOthers(t, "on a model that is tuned from another", modelKeys, tuningKeys...)
		if earlier := selectOne(t, "from", "earlier model", p.models[:len(p.models)-1]); earlier != nil {
			u.from = earlier
		}
	} else {
		ignoreOthers(t, "on a model that is tuned", modelKeys, slices.Concat(tuningKeys, givenKeys)...)
		u.from.readLearner(t)
		p.readGiven(u.from, t)
	}
	m.features, m.dials = u.from.features, u.from.dials
	names := adjustable(u.from, t, "tune")
	if names == nil {
		return
	}
	if m.dials == nil {
		m.dials = param.ByStage(m.features)
	}
	sizes := t.Inner("tune", names)
	for _, d := range m.dials {
		if sizes.Has(d.Name) {
			u.dials, u.Sizes = append(u.dials, d), append(u.Sizes, config.Get(sizes, d.Name, config.Where(config.Between(0, 1e6), notZero), 1))
		}
	}
	if u.dials == nil {
		t.Fail("tune", "must name a plane with the size of a change that matters, such as { %s = 1 }", names[0])
	}
}

// readSearchLimits reads limits that keep a search repeatable.
func readSearchLimits(t *config.Table) (limits search.Limits) {
	usualDepth := 2
	if limits.Nodes = config.Get(t, "nodes", config.Int(1, maxNodes), 0); t.Has("nodes") {
		usualDepth = 0
	}
	limits.Depth = config.Get(t, "depth", config.Int(1, search.MaxDepth), usualDepth)
	return limits
}
