// Package sibling is the learner that compares each move of some records with the moves that
// were not played, as Bonanza does. Package fit/sibling has the algorithm.
package sibling

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/input/config"
)

// Kind is the learner "sibling".
var Kind = &learn.Kind{
	Names: []string{"sibling"},
	Keys: []string{"records", "from", "teacher", "iterations", "games", "test_games", "split", "depth", "window", "drop_outside",
		"loss", "optimiser", "updates", "l2", "gain", "rate", "meta_rate"},
	Noun:  "a model that compares siblings",
	Parse: parse,
	Units: []work.Kind{leavesOp, agreementOp, comparisonOp},
	Step:  "comparing siblings", Wide: true,
	Tables: tables,
}

type learner struct {
	sibling.Settings
	search   sibling.Search
	features eval.FeatureSet
	records  *data.Records
	// from gives the first weights, and teacher searches in the first iteration. Either may be nil.
	from, teacher *learn.Model
	// games is the size of each iteration's sample, and testGames that of the measures', which come from part.
	iterations, games, testGames int
	part                         dataset.Part
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	const maxDepth = 8
	t.Require("records")
	l := &learner{
		features:   s.Features,
		iterations: config.Get(t, "iterations", config.Int(0, 1000), 4),
		games:      config.Get(t, "games", config.Int(1, section.MaxGames), 1000),
		testGames:  config.Get(t, "test_games", config.Int(0, section.MaxGames), 200),
		part:       config.Get(t, "split", config.OneOf(dataset.Test, dataset.Validation), dataset.Test),
		search: sibling.Search{
			Depth:  config.Get(t, "depth", config.Int(1, maxDepth), 1),
			Window: config.Get(t, "window", config.Between(0, 1e6), 8) * game.PawnPoints,
		},
		Settings: sibling.Settings{
			Loss:      config.Get(t, "loss", config.OneOf(sibling.Losses()...), sibling.Logistic),
			Optimiser: config.Get(t, "optimiser", config.OneOf(sibling.Optimisers()...), sibling.MetaDescent),
			Updates:   config.Get(t, "updates", config.Int(1, 1_000_000), 50),
			L2:        config.Get(t, "l2", config.Between(0, 1e9), 20),
			Gain:      config.Get(t, "gain", config.Between(1e-6, 1e3), 1.0/game.PawnPoints),
			Rate:      1e-6,
		},
		from:    s.SelectEarlier(t, "from"),
		teacher: s.SelectEarlier(t, "teacher"),
	}
	if l.search.Window > 0 {
		l.search.KeepOutside = !config.Get(t, "drop_outside", config.Bool, false)
	} else {
		t.Ignore("without a window", "drop_outside")
	}
	if l.Optimiser == sibling.Sign {
		l.Rate = 2
	}
	l.Rate = config.Get(t, "rate", config.Between(1e-15, 1e3), l.Rate)
	if l.Optimiser == sibling.MetaDescent {
		l.MetaRate = config.Get(t, "meta_rate", config.Between(0, 1e9), 1)
	} else {
		t.Ignore("with the optimiser "+string(l.Optimiser), "meta_rate")
	}
	if l.testGames == 0 {
		t.Ignore("because nothing is measured", "split")
	}
	switch {
	case l.iterations == 0:
		t.Require("from")
		t.Only("with no iterations", "learner", "records", "from", "iterations", "test_games", "split", "depth")
	case l.teacher != nil && l.teacher.Target != eval.Score && l.search.Window > 0:
		t.Fail("teacher", "%s predicts %s, and the window is in the pawns of a score; set window to 0", l.teacher, l.teacher.Target)
	case l.from == nil:
	case l.from.Target != eval.Score || !l.from.Linear():
		t.Fail("from", "%s predicts %s, and only a score can be learned further", l.from, l.from.Target)
	case !l.sameFeatures() && l.places() == nil:
		t.Fail("from", "the weights of %s have no place among these features", l.from)
	}
	return l
}

func (l *learner) sameFeatures() bool {
	a, b := l.features.Spec(), l.from.Features.Spec()
	return a.Name == b.Name && slices.Equal(a.Planes, b.Planes) && slices.Equal(a.Stages, b.Stages) && a.SideToMove == b.SideToMove
}

// places returns where each of the first weights goes among other features, or nil if they do not all fit.
func (l *learner) places() (places [][]int) {
	named, ok := l.features.(interface{ NamedWeights(plane string) []int })
	if !ok || l.from.Features.Spec().StageCount() > 1 {
		return nil
	}
	for _, name := range l.from.WeightNames() {
		if named.NamedWeights(name) == nil {
			return nil
		}
		places = append(places, named.NamedWeights(name))
	}
	return places
}

func (l *learner) Link(t *config.Table, s *data.Scope) {
	switch l.records = s.SelectRecords(t, "records"); {
	case l.records == nil:
	case l.records.FromDatasets():
		t.Fail("records", "the files of %s hold labelled positions, and siblings need the moves of games", l.records)
	case l.iterations > 0 && l.records.Lacks(dataset.Training):
		t.Fail("records", "%s keeps no games for training", l.records)
	case l.testGames > 0 && l.records.Lacks(l.part):
		t.Fail("records", "%s keeps no games for %s; set split, or test_games to 0", l.records, l.part)
	default:
		l.search.Skip = l.records.RandomPlies()
	}
}

func (l *learner) Info() learn.ModelInfo {
	if l.iterations == 0 && l.from != nil {
		info := l.from.Evaluation()
		info.Search, info.PVS, info.HasIntervals = l.from.Search, l.from.PVS, true
		return info
	}
	return learn.ModelInfo{Features: l.features, Target: eval.Score, Iterations: l.iterations, HasIntervals: true}
}

func (l *learner) Needs() []learn.Ref { return []learn.Ref{l.records, l.from, l.teacher} }

// work is counted in games: those that an iteration searches and then fits, and those that it is measured on.
func (l *learner) work() (iteration, measure float64) {
	size := float64(max(1, l.records.Size()))
	return 2 * min(float64(l.games), size*l.records.Share(dataset.Training)), min(float64(l.testGames), size*l.records.Share(l.part))
}

func (l *learner) Describe() (string, section.Cost) {
	iteration, measure := l.work()
	if l.iterations == 0 {
		return fmt.Sprintf("%s as it is, measured on the moves of %s", l.from, l.records), section.Cost{Work: measure}
	}
	how := section.Phrases{fmt.Sprintf("by comparing siblings: %s on up to %s of %s, each with at most %s of %s on the %s loss",
		section.Count(l.iterations, "iteration"), section.Count(l.games, "game"), l.records, section.Count(l.Updates, "update"), l.Optimiser, l.Loss)}
	how.AddIf(l.from != nil, "from %s", l.from)
	how.AddIf(l.teacher != nil, "searched first by %s", l.teacher)
	return how.String(), section.Cost{Work: float64(float64(l.iterations)*(iteration+measure)) + measure}
}
