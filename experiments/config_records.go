package experiments

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
)

// recordSet is a [records.NAME] section: games from files, from another set or
// from self-play, perhaps with their ends corrected.
type recordSet struct {
	section
	files  *dataset.Collection
	parent *recordSet
	// source credits the makers of the games.
	source string

	// player plays the games that come from neither, and replays from searchEmpties.
	player             *player
	games, randomPlies int

	filter                      dataset.Filter
	searchEmpties, solveEmpties int
	sample, validation, test    float64
}

var (
	selfPlayKeys = append([]string{"games", "epsilon", "random_plies", "movetime"}, engineKeys...)
	searcherKeys = []string{"model", "depth", "nodes"}
	recordsKeys  = slices.Concat([]string{"files", "strict", "source", "from"}, selfPlayKeys, searcherKeys,
		[]string{"solve_empties", "search_empties", "min_plies", "max_plies", "min_rating", "sample", "validation", "test"})
)

// root returns the set that the games first come from.
func (s *recordSet) root() *recordSet {
	if s.parent != nil {
		return s.parent.root()
	}
	return s
}

func (s *recordSet) labelled() bool { return s.root().files != nil && s.root().files.Labelled }

// unchosenPlies returns how many moves at the start of each game are random ones, before
// a player takes over.
func (s *recordSet) unchosenPlies() int {
	if s.files != nil || s.parent != nil || s.player.kind == randomPlayer {
		return 0
	}
	return s.randomPlies
}

func (s *recordSet) corrected() bool { return s.solveEmpties > 0 || s.searchEmpties > 0 }

// corrector returns who replays the ends of the games.
func (s *recordSet) corrector() *player {
	if s.searchEmpties == 0 {
		return &player{kind: randomPlayer, solveEmpties: maxEmpties}
	}
	return &player{kind: alphaBetaPlayer, model: s.player.model, limits: s.player.limits, solveEmpties: s.solveEmpties}
}

// share returns about how many of the games fall into a part.
func (s *recordSet) share(part dataset.Part) float64 {
	root := s.root()
	return map[dataset.Part]float64{dataset.Training: 1 - root.validation - root.test, dataset.Validation: root.validation, dataset.Test: root.test}[part]
}

// size returns about how many games there are.
func (s *recordSet) size() int {
	games := s.games
	if s.parent != nil {
		games = s.parent.size()
	} else if s.files != nil {
		games = len(s.filter.Apply(s.files.Games))
	}
	return int(float64(games) * s.sample)
}

func (p *Plan) readRecords(v config.Variant, t *config.Table) {
	share := config.Between(0, 1)
	s := &recordSet{
		section:       section{v},
		source:        config.Get(t, "source", config.String, ""),
		games:         config.Get(t, "games", config.Int(1, maxGames), 10_000),
		randomPlies:   config.Get(t, "random_plies", config.Int(0, maxPly), 8),
		solveEmpties:  p.readEmpties(t, "solve_empties"),
		searchEmpties: p.readEmpties(t, "search_empties"),
		sample:        config.Get(t, "sample", share, 1),
		validation:    config.Get(t, "validation", share, 0.1),
		test:          config.Get(t, "test", share, 0.1),
		player:        p.readSearcher(t),
		filter:        readFilter(t),
	}
	if s.validation+s.test > 1 {
		t.Fail("test", "validation and test add up to more than 1")
	}
	switch strict := config.Get(t, "strict", config.Bool, false); {
	case t.Has("files"):
		t.Ignore("because the games are read from files", append([]string{"from"}, selfPlayKeys...)...)
		s.files = p.readCollection(s, t, strict)
	case t.Has("from"):
		t.Ignore("because the games come from another set", append([]string{"strict", "validation", "test"}, selfPlayKeys...)...)
		if s.parent = p.selectRecords(t, "from"); s.parent != nil && s.source == "" {
			s.source = s.parent.source
		}
	case t.Has("command"):
		t.Ignore("because an engine plays the games", "strict", "model", "epsilon")
		// A config's nodes are for its own searcher, and some engines take only a time.
		if s.player = p.readEnginePlayer(t, p.engineKind()); t.Has("movetime") {
			s.player.limits = search.Limits{Time: s.player.limits.Time}
			t.Ignore("because the engine has a movetime", "depth", "nodes")
		}
	case s.player.model == nil:
		t.Ignore("without a model, since all moves are random", "strict", "epsilon", "random_plies", "depth", "nodes")
	default:
		t.Ignore("without files", "strict")
	}
	if !t.Has("command") {
		t.Ignore("without a command", append([]string{"movetime"}, engineKeys...)...)
	}
	s.checkFilter(t)
	s.checkCorrection(t)
	p.records = append(p.records, s)
}

func readFilter(t *config.Table) dataset.Filter {
	return dataset.Filter{
		MinPlies:  config.Get(t, "min_plies", config.Int(0, maxPly), 0),
		MaxPlies:  config.Get(t, "max_plies", config.Int(0, maxPly), 0),
		MinRating: config.Get(t, "min_rating", config.Between(0, 1e6), 0),
	}
}

func (s *recordSet) checkFilter(t *config.Table) {
	files := s.root().files
	if files == nil {
		s.filter.MinRating = 0
		t.Ignore("because only games from files have ratings", "min_rating")
	} else if len(files.Games) > 0 && len(s.filter.Apply(files.Games)) == 0 {
		t.Fail("", "none of the %s is %s", count(len(files.Games), "game"), describeFilter(s.filter))
	}
}

func (p *Plan) readSearcher(t *config.Table) *player {
	searcher := &player{kind: alphaBetaPlayer, model: p.selectModel(t), epsilon: config.Get(t, "epsilon", config.Between(0, 1), 0.1), limits: readSearchLimits(t)}
	if searcher.model == nil {
		return &player{kind: randomPlayer}
	}
	return searcher
}

func (s *recordSet) checkCorrection(t *config.Table) {
	switch {
	case s.corrected() && s.labelled():
		t.Fail("", "the files hold labelled positions, not games, and cannot be corrected")
	case s.searchEmpties > 0 && s.player.model == nil:
		t.Fail("search_empties", "needs a model to search with")
	case s.searchEmpties > 0 && s.searchEmpties <= s.solveEmpties:
		t.Fail("search_empties", "must be above solve_empties, %d, from where the solver plays", s.solveEmpties)
	case s.searchEmpties == 0 && (t.Has("files") || t.Has("from")):
		s.player = &player{kind: randomPlayer}
		t.Ignore("because no game is played or replayed by a search", searcherKeys...)
	}
}

// readCollection reads the files now, so that a mistake in one shows before any work.
func (p *Plan) readCollection(s *recordSet, t *config.Table, strict bool) *dataset.Collection {
	var paths []string
	listed := map[string]bool{}
	for _, pattern := range t.Paths("files") {
		files, leftOut, err := input.Expand(p.game, pattern)
		if err != nil {
			t.Fail("files", "%v", err)
			return nil
		}
		for _, file := range files {
			if file = filepath.Clean(file); !listed[file] {
				paths, listed[file] = append(paths, file), true
			}
		}
		p.warnOfSome(fmt.Sprintf("records %s: left out, by its name: ", s), leftOut)
	}
	key := strings.Join(paths, "\x00")
	if p.collections[key] == nil {
		c, err := dataset.Read(context.Background(), p.game, paths)
		if err != nil {
			t.Fail("files", "%v", err)
			return nil
		}
		maps.Copy(p.inputs, c.Checksums)
		p.collections[key] = &c
		p.warnOfSome(fmt.Sprintf("records %s: ", s), c.Warnings)
		var reasons []string
		for _, bad := range c.Skipped {
			reasons = append(reasons, bad.Error())
		}
		p.warnOfSome(fmt.Sprintf("records %s: skipped ", s), reasons)
	}
	switch c := p.collections[key]; {
	case len(c.Skipped) > 0 && (strict || len(c.Games) == 0):
		t.Fail("files", "%v (%s in all)", c.Skipped[0], count(len(c.Skipped), "bad game"))
	case len(c.Games) == 0:
		t.Fail("files", "the files hold no games")
	}
	return p.collections[key]
}

// warnOfSome keeps a long list of warnings from burying the others.
func (p *Plan) warnOfSome(prefix string, items []string) {
	const most = 5
	for _, item := range items[:min(most, len(items))] {
		p.warnings = append(p.warnings, prefix+item)
	}
	if len(items) > most {
		p.warnings = append(p.warnings, numbers.Sprintf("%s%d more, %d in all", prefix, len(items)-most, len(items)))
	}
}
