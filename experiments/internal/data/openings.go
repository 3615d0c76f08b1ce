package data

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
)

// Openings says how the games of a match start: from a file or from records, if
// either is set, and then with some random moves.
type Openings struct {
	listed  []game.Record
	records *Records
	part    dataset.Part
	// Plies is how much of a line or record is taken, or 0 for all.
	Plies, RandomPlies int
	balance            balance
}

// OpeningKeys lists the keys of [ReadOpenings].
var OpeningKeys = []string{"random_plies", "openings", "records", "split", "opening_plies", "balance"}

// ReadOpenings reads them from a match's section, with any files that it names.
func ReadOpenings(t *config.Table, s *Scope) (o Openings) {
	o.part = config.Get(t, "split", config.OneOf(dataset.Parts()...), dataset.Test)
	switch {
	case t.Has("openings"):
		t.Ignore("because the openings come from a file", "records", "split")
	case t.Has("records"):
		o.Plies, o.records = 8, s.SelectRecords(t, "records")
		if o.records != nil && o.records.Lacks(o.part) {
			t.Fail("records", "%s keeps no games for %s; set split", o.records, o.part)
		}
	default:
		o.RandomPlies = 2
		t.Ignore("without openings or records", "split", "opening_plies")
	}
	o.Plies = config.Get(t, "opening_plies", config.Int(1, section.MaxPly), o.Plies)
	o.RandomPlies = config.Get(t, "random_plies", config.Int(0, section.MaxPly), o.RandomPlies)
	o.balance = readBalance(t, s)
	if float64(o.RandomPlies) >= slices.Min(s.GameLengths) {
		s.Warn("random_plies: a game can be over after %s, and then says nothing of its players", section.Plies(o.RandomPlies))
	}
	for _, pattern := range t.Paths("openings") {
		paths, leftOut, err := input.Expand(s.Game, pattern)
		s.WarnOfSome("openings: left out, by its name: ", leftOut)
		for _, path := range paths {
			err = errors.Join(err, o.readFile(s, path))
		}
		if err != nil {
			t.Fail("openings", "%v", err)
		}
	}
	if t.Has("openings") && o.listed == nil && o.Plies == 0 {
		t.Fail("openings", "the files hold no opening")
	} else if t.Has("openings") && o.listed == nil {
		t.Fail("openings", "the files hold no opening of %s or more", section.Plies(o.Plies))
	}
	return o
}

// readFile passes over a game that is too short to be cut, and refuses one that is to be taken whole but is over.
func (o *Openings) readFile(s *Scope, path string) error {
	file, err := s.ReadInput(path, input.Games)
	if err != nil {
		return err
	}
	entries, short := 0, 0
	for entry, err := range file.Entries(s.Game) {
		if err != nil {
			return err
		}
		entries++
		switch opening, usable := arena.Cut(entry.Record, o.Plies); {
		case usable:
			o.listed = append(o.listed, opening)
		case o.Plies == 0:
			return &game.RecordError{File: path, Line: entry.LineNumber, Game: entries, Err: errors.New("the game is over; set opening_plies to take only its start")}
		default:
			short++
		}
	}
	if short > 0 {
		s.Warn("openings: %s: left out %s, too short for %s", path, section.Count(short, "game"), section.Plies(o.Plies))
	}
	return nil
}

// CheckForGTP refuses a board that is set up, which a GTP engine cannot be told of.
func (o Openings) CheckForGTP(t *config.Table, g game.Game, player fmt.Stringer) {
	key, candidates, start := "openings", o.listed, g.Start().Hash()
	if o.records != nil && o.records.root().files != nil {
		key, candidates = "records", recordsOf(o.records.root().files.Games)
	}
	if i := slices.IndexFunc(candidates, func(r game.Record) bool { return r.Start.Hash() != start }); i >= 0 {
		t.Fail(key, "opening %d starts from a board that is set up, and GTP can tell %s only of moves", i+1, player)
	}
}

func recordsOf(games []dataset.Game) (records []game.Record) {
	for _, g := range games {
		records = append(records, g.Record)
	}
	return records
}

// Describe says how the games start.
func (o Openings) Describe() string { return o.describeMoves() + o.balance.describe() }

func (o Openings) describeMoves() string {
	random := strings.Replace(section.Plies(o.RandomPlies), " ", " random ", 1)
	book := "openings from a file"
	switch {
	case o.records != nil:
		book = fmt.Sprintf("%s of %s games of %s", section.Plies(o.Plies), o.part, o.records)
	case o.listed == nil:
		return random
	case o.Plies > 0:
		book = section.Plies(o.Plies) + " of " + book
	}
	if o.RandomPlies > 0 {
		book += " and " + random
	}
	return book
}

// Needs returns the sections that must be made first.
func (o Openings) Needs() (needs []config.Named) {
	if o.records != nil {
		needs = append(needs, o.records)
	}
	if o.balance.model != nil {
		needs = append(needs, o.balance.model)
	}
	return needs
}

// BookRequest asks for up to Size distinct openings in each repeat.
type BookRequest struct {
	// For names the match in messages.
	For string
	Openings
	Size        int
	WarnIfShort bool
}

// Books returns a match without players for each request and repeat. A larger one starts with the openings of a smaller.
func (e Env) Books(ctx context.Context, requests []BookRequest) (books [][]arena.Match, err error) {
	var quick, rated []work.Job
	for _, r := range requests {
		repeats := make([]arena.Match, e.Repeats)
		books = append(books, repeats)
		for repeat := range repeats {
			job := work.Job{Work: float64(r.Size), Do: func(ctx context.Context, meter progress.Meter) (err error) {
				repeats[repeat], err = e.book(ctx, r, repeat, meter)
				return err
			}}.About("%s", r.For)
			if r.balance.rollouts > 0 {
				rated = append(rated, job)
			} else {
				quick = append(quick, job)
			}
		}
	}
	if err := parallel.For(ctx, e.Cores, len(quick), func(ctx context.Context, i int) error { return quick[i].Do(ctx, progress.Silent{}) }); err != nil {
		return nil, err
	}
	if err := e.Step(ctx, "openings", e.Width, rated); err != nil {
		return nil, err
	}
	for i, r := range requests {
		if first := books[i][0]; r.WarnIfShort && first.Book != nil && len(first.Book) < r.Size && first.RandomPlies == 0 {
			e.Warn(fmt.Sprintf("%s has %s for %s of games", r.For, section.Count(len(first.Book), "distinct opening"), section.Count(r.Size, "pair")))
		}
	}
	return books, nil
}

// book has no Book if the openings are only random moves.
func (e Env) book(ctx context.Context, r BookRequest, repeat int, meter progress.Meter) (arena.Match, error) {
	m, size := arena.Match{Game: e.Game, RandomPlies: r.RandomPlies, Seed: e.Seed(repeat)}, r.Size
	if r.records != nil {
		r.listed = recordsOf(slices.DeleteFunc(e.Games(r.records, repeat), func(g dataset.Game) bool { return g.Part != r.part }))
	}
	if r.balance.isSet() {
		size = len(r.listed)
	}
	if m.Book = arena.DrawBook(r.listed, r.Plies, size, m.Seed); r.records != nil && m.Book == nil {
		return m, fmt.Errorf("no %s game of %s goes on past %s", r.part, r.records, section.Plies(r.Plies))
	}
	if r.balance.isSet() {
		return e.balanced(ctx, m, r.balance, r.Size, repeat, meter)
	}
	return m, nil
}
