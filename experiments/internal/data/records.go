package data

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
)

// Records is a [records.NAME] section: games from files, from another set, from a ladder or
// from self-play, perhaps with their ends corrected.
type Records struct {
	config.Variant
	files  *dataset.Collection
	parent *Records
	ladder Model
	// source credits the makers of the games.
	source string

	// player plays the games that come from neither, and replays from searchEmpties.
	player             play.Spec
	model              Model
	games, randomPlies int

	filter                      dataset.Filter
	leaveOut                    []dataset.Forfeit
	searchEmpties, solveEmpties int
	sample, validation, test    float64
}

var (
	selfPlayKeys = append([]string{"games", "epsilon", "random_plies", "movetime"}, play.EngineKeys...)
	searcherKeys = []string{"model", "depth", "nodes"}
	// RecordsKeys lists the keys of [ReadRecords].
	RecordsKeys = slices.Concat([]string{"files", "strict", "source", "from", "ladder"}, selfPlayKeys, searcherKeys,
		[]string{"solve_empties", "search_empties", "min_plies", "max_plies", "min_rating", "leave_out", "sample", "validation", "test"})
)

// ReadRecords reads a section, and any files that it names.
func ReadRecords(v config.Variant, t *config.Table, s *Scope) *Records {
	share, ply := config.Between(0, 1), config.Int(0, section.MaxPly)
	r := &Records{
		Variant:       v,
		source:        config.Get(t, "source", config.String, ""),
		games:         config.Get(t, "games", config.Int(1, section.MaxGames), 10_000),
		randomPlies:   config.Get(t, "random_plies", ply, 8),
		solveEmpties:  s.ReadEmpties(t, "solve_empties"),
		searchEmpties: s.ReadEmpties(t, "search_empties"),
		sample:        config.Get(t, "sample", share, 1),
		validation:    config.Get(t, "validation", share, 0.1),
		test:          config.Get(t, "test", share, 0.1),
		model:         s.SelectModel(t, "model"),
		player:        play.Spec{Kind: play.AlphaBeta, Epsilon: config.Get(t, "epsilon", share, 0.1), Limits: play.ReadRepeatableLimits(t)},
		leaveOut:      config.Get(t, "leave_out", config.AnyNumber(config.OneOf(dataset.Forfeits()...)), nil),
		filter: dataset.Filter{
			MinPlies:  config.Get(t, "min_plies", ply, 0),
			MaxPlies:  config.Get(t, "max_plies", ply, 0),
			MinRating: config.Get(t, "min_rating", config.Between(0, 1e6), 0),
		},
	}
	if r.model == nil {
		r.player = play.Spec{Kind: play.Random}
	}
	if r.validation+r.test > 1 {
		t.Fail("test", "validation and test add up to more than 1")
	}
	r.readOrigin(t, s)
	r.checkFilters(t)
	r.checkCorrection(t)
	return r
}

func (r *Records) checkFilters(t *config.Table) {
	files := r.root().files
	if files == nil {
		r.filter.MinRating = 0
		t.Ignore("because only games from files have ratings", "min_rating")
	}
	if files == nil || files.Labelled {
		r.leaveOut = nil
		t.Ignore("because only games from files can be lost by forfeit", "leave_out")
	}
	if files != nil && len(files.Games) > 0 && len(r.kept(files.Games)) == 0 {
		t.Fail("", "none of the %s is %s", section.Count(len(files.Games), "game"), r.describeFilter())
	}
}

// kept returns the games that pass the filter and are not left out.
func (r *Records) kept(games []dataset.Game) []dataset.Game {
	return dataset.LeaveOut(r.filter.Apply(games), r.leaveOut)
}

func (r *Records) readOrigin(t *config.Table, s *Scope) {
	switch strict := config.Get(t, "strict", config.Bool, false); {
	case t.Has("files"):
		t.Ignore("because the games are read from files", append([]string{"from", "ladder"}, selfPlayKeys...)...)
		r.files = r.readFiles(t, s, strict)
	case t.Has("from"):
		t.Ignore("because the games come from another set", append([]string{"strict", "ladder", "validation", "test"}, selfPlayKeys...)...)
		if r.parent = s.SelectRecords(t, "from"); r.parent != nil {
			r.source = cmp.Or(r.source, r.parent.source)
		}
	case t.Has("ladder"):
		t.Ignore("because the games are a ladder's", append([]string{"strict"}, selfPlayKeys...)...)
		if r.ladder = s.SelectModel(t, "ladder"); r.ladder != nil {
			if r.games = r.ladder.KeepGames(); r.games == 0 {
				t.Fail("ladder", "%s is no ladder", r.ladder)
			}
		}
	case t.Has("command"):
		t.Ignore("because an engine plays the games", "strict", "model", "epsilon")
		r.player, r.model = play.ReadEngine(t, s.Scope, play.Protocol(s.Game)), nil
		// A config's nodes are for its own searcher, and some engines take only a time.
		if t.Has("movetime") {
			r.player.Limits = play.Limits{Time: r.player.Time}
			t.Ignore("because the engine has a movetime", "depth", "nodes")
		}
	case r.model == nil:
		t.Ignore("without a model, since all moves are random", "strict", "epsilon", "random_plies", "depth", "nodes")
	default:
		t.Ignore("without files", "strict")
	}
	if !t.Has("command") {
		t.Ignore("without a command", append([]string{"movetime"}, play.EngineKeys...)...)
	}
}

func (r *Records) checkCorrection(t *config.Table) {
	switch {
	case r.corrected() && r.root().ladder != nil:
		t.Fail("", "a ladder's games come with their labels, and cannot be corrected")
	case r.corrected() && r.Labelled():
		t.Fail("", "the files hold labelled positions, not games, and cannot be corrected")
	case r.searchEmpties > 0 && r.model == nil:
		t.Fail("search_empties", "needs a model to search with")
	case r.searchEmpties > 0 && r.searchEmpties <= r.solveEmpties:
		t.Fail("search_empties", "must be above solve_empties, %d, from where the solver plays", r.solveEmpties)
	case r.searchEmpties == 0 && (t.Has("files") || t.Has("from") || t.Has("ladder")):
		r.player, r.model = play.Spec{Kind: play.Random}, nil
		t.Ignore("because no game is played or replayed by a search", searcherKeys...)
	}
}

// readFiles reads them now, so that a mistake in one shows before any work.
func (r *Records) readFiles(t *config.Table, s *Scope, strict bool) *dataset.Collection {
	var paths []string
	for _, pattern := range t.Paths("files") {
		files, leftOut, err := input.Expand(s.Game, pattern)
		if err != nil {
			t.Fail("files", "%v", err)
			return nil
		}
		for _, file := range files {
			paths = append(paths, filepath.Clean(file))
		}
		s.WarnOfSome(fmt.Sprintf("records %s: left out, by its name: ", r), leftOut)
	}
	paths = config.Distinct(paths)
	key := strings.Join(paths, "\x00")
	if s.files[key] == nil {
		c, err := dataset.Read(context.Background(), s.Game, paths)
		if err != nil {
			t.Fail("files", "%v", err)
			return nil
		}
		maps.Copy(s.Inputs, c.Checksums)
		s.files[key] = &c
		s.WarnOfSome(fmt.Sprintf("records %s: ", r), c.Warnings)
		var reasons []string
		for _, bad := range c.Skipped {
			reasons = append(reasons, bad.Error())
		}
		s.WarnOfSome(fmt.Sprintf("records %s: skipped ", r), reasons)
	}
	switch c := s.files[key]; {
	case len(c.Skipped) > 0 && (strict || len(c.Games) == 0):
		t.Fail("files", "%v (%s in all)", c.Skipped[0], section.Count(len(c.Skipped), "bad game"))
	case len(c.Games) == 0:
		t.Fail("files", "the files hold no games")
	}
	return s.files[key]
}

// Needs returns the sections that must be made first. Any may be nil.
func (r *Records) Needs() []config.Named { return []config.Named{r.parent, r.ladder, r.model} }

// root returns the set that the games first come from.
func (r *Records) root() *Records {
	if r.parent != nil {
		return r.parent.root()
	}
	return r
}

// InFiles returns the games of the files that the set first comes from, if it does.
func (r *Records) InFiles() []dataset.Game {
	return cmp.Or(r.root().files, &dataset.Collection{}).Games
}

// Labelled reports whether the positions come with labels: from a ladder, or from files that hold no games.
func (r *Records) Labelled() bool { return r.FromLadder() || r.FromDatasets() }

// FromLadder reports whether the games are a ladder's.
func (r *Records) FromLadder() bool { return r.root().ladder != nil }

// FromDatasets reports whether they come from such files.
func (r *Records) FromDatasets() bool { return r.root().files != nil && r.root().files.Labelled }

// Lacks reports whether no game can fall into a part.
func (r *Records) Lacks(part dataset.Part) bool { return r.Share(part) <= 0 && !r.FromDatasets() }

// RandomPlies returns how many moves at the start of each game are random ones, before a player takes over.
func (r *Records) RandomPlies() int {
	if r = r.root(); r.files != nil || r.player.Kind == play.Random {
		return 0
	}
	return r.randomPlies
}

// Share returns about how many of the games fall into a part.
func (r *Records) Share(part dataset.Part) float64 {
	r = r.root()
	return map[dataset.Part]float64{dataset.Training: 1 - r.validation - r.test, dataset.Validation: r.validation, dataset.Test: r.test}[part]
}

// Size returns about how many games there are.
func (r *Records) Size() int {
	games := r.games
	if r.parent != nil {
		games = r.parent.Size()
	} else if r.files != nil {
		games = len(r.kept(r.files.Games))
	}
	return int(float64(games) * r.sample)
}

func (r *Records) corrected() bool { return r.solveEmpties > 0 || r.searchEmpties > 0 }

// corrector returns who replays the ends of the games, and with which model.
func (r *Records) corrector() (play.Spec, Model) {
	if r.searchEmpties == 0 {
		return play.Spec{Kind: play.Random, SolveEmpties: section.MaxEmpties}, nil
	}
	return play.Spec{Kind: play.AlphaBeta, Limits: r.player.Limits, SolveEmpties: r.solveEmpties}, r.model
}
