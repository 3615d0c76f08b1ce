package experiments

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/input/config"
)

// comparison says how a model learns from the moves of records.
type comparison struct {
	sibling.Settings
	search  sibling.Search
	records *recordSet
	// from gives the first weights, and teacher searches in the first iteration. Either may be nil.
	from, teacher *model
	// games is the size of each iteration's sample, and testGames that of the measures'.
	iterations, games, testGames int
	part                         dataset.Part
	// table is where to report a mistake that shows only once all is read.
	table *config.Table
}

var (
	siblingOnlyKeys = []string{"loss", "window", "drop_outside", "rate", "meta_rate", "test_games", "split"}
	siblingKeys     = slices.Concat(featureKeys, siblingOnlyKeys,
		[]string{"learner", "records", "from", "teacher", "depth", "optimiser", "updates", "l2", "gain", "iterations", "games"})
)

func (p *Plan) readSibling(m *model, t *config.Table) {
	const deepest = 8
	ignoreOthers(t, "on a model that compares siblings", modelKeys, siblingKeys...)
	t.Require("records")
	c := &comparison{
		table:      t,
		iterations: config.Get(t, "iterations", config.Int(1, 1000), 4),
		games:      config.Get(t, "games", config.Int(1, maxGames), 1000),
		testGames:  config.Get(t, "test_games", config.Int(0, maxGames), 200),
		part:       config.Get(t, "split", config.OneOf(dataset.Test, dataset.Validation), dataset.Test),
		search: sibling.Search{
			Depth:  config.Get(t, "depth", config.Int(1, deepest), 1),
			Window: config.Get(t, "window", config.Between(0, 1e6), 8) * game.PawnPoints,
		},
		Settings: sibling.Settings{
			Loss:      config.Get(t, "loss", config.OneOf(sibling.Losses()...), sibling.Logistic),
			Optimiser: config.Get(t, "optimiser", config.OneOf(sibling.Optimisers()...), sibling.MetaDescent),
			Updates:   config.Get(t, "updates", config.Int(1, 1_000_000), 50),
			L2:        config.Get(t, "l2", config.Between(0, 1e9), 20),
			Gain:      config.Get(t, "gain", config.Between(1e-6, 1e3), 1.0/game.PawnPoints),
		},
	}
	if c.search.Window > 0 {
		c.search.KeepOutside = !config.Get(t, "drop_outside", config.Bool, false)
	} else {
		t.Ignore("without a window", "drop_outside")
	}
	usualRate := 1e-6
	if c.Optimiser == sibling.Sign {
		usualRate = 2
	}
	if c.Rate = config.Get(t, "rate", config.Between(1e-15, 1e3), usualRate); c.Optimiser == sibling.MetaDescent {
		c.MetaRate = config.Get(t, "meta_rate", config.Between(0, 1e9), 1)
	} else {
		t.Ignore("with the optimiser "+string(c.Optimiser), "meta_rate")
	}
	if c.testGames == 0 {
		t.Ignore("because nothing is measured", "split")
	}
	earlier := p.models[:len(p.models)-1]
	c.from, c.teacher = selectOne(t, "from", "earlier model", earlier), selectOne(t, "teacher", "earlier model", earlier)
	if c.teacher != nil && c.teacher.target() != eval.Score && c.search.Window > 0 {
		t.Fail("teacher", "%s predicts %s, and the window is in the pawns of a score; set window to 0", c.teacher, c.teacher.target())
	}
	m.comparison = c
	m.checkStart(t)
}

// namedWeights is a feature set that has a place for some weights of another set.
type namedWeights interface{ NamedWeights(plane string) []int }

func sameSpec(a, b eval.FeatureSpec) bool {
	return a.Name == b.Name && slices.Equal(a.Planes, b.Planes) && slices.Equal(a.Stages, b.Stages) && a.SideToMove == b.SideToMove
}

// placesFor returns where each of another set's weights goes, or nil if they do not all fit.
func placesFor(features, other eval.FeatureSet) (places [][]int) {
	named, ok := features.(namedWeights)
	if !ok || other.Spec().StageCount() > 1 {
		return nil
	}
	for _, name := range weightNames(other) {
		if places = append(places, named.NamedWeights(name)); places[len(places)-1] == nil {
			return nil
		}
	}
	return places
}

func (m *model) checkStart(t *config.Table) {
	switch from := m.comparison.from; {
	case from == nil || from.features == nil || m.features == nil:
	case from.target() != eval.Score || !from.linear():
		t.Fail("from", "%s predicts %s, and only a score can be learned further", from, from.target())
	case !sameSpec(from.features.Spec(), m.features.Spec()) && placesFor(m.features, from.features) == nil:
		t.Fail("from", "the weights of %s have no place among these features", from)
	}
}

func (p *Plan) linkComparison(c *comparison) {
	switch c.records = p.selectRecords(c.table, "records"); {
	case c.records == nil:
	case c.records.labelled():
		c.table.Fail("records", "the files of %s hold labelled positions, and siblings need the moves of games", c.records)
	case c.records.share(dataset.Training) <= 0:
		c.table.Fail("records", "%s keeps no games for training", c.records)
	case c.testGames > 0 && c.records.share(c.part) == 0:
		c.table.Fail("records", "%s keeps no games for %s; set split, or test_games to 0", c.records, c.part)
	default:
		c.search.Skip = c.records.root().unchosenPlies()
	}
}
