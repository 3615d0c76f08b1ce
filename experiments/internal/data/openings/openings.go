// Package openings is how the games of a match start: the keys that say so, and the book of each repeat.
package openings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
)

// Openings says how the games of a match start: from a file or from records, if
// either is set, and then with some random moves.
type Openings struct {
	listed  []game.Record
	records *data.Records
	part    dataset.Part
	// Plies is how much of a line or record is taken, or 0 for all.
	Plies, RandomPlies int
	balance            balance
}

// Keys lists the keys of [Read].
var Keys = []string{"random_plies", "openings", "records", "split", "opening_plies", "balance"}

// Read reads them from a match's section, with any files that it names.
func Read(t *config.Table, s *data.Scope) (o Openings) {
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
func (o *Openings) readFile(s *data.Scope, path string) error {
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
	if o.records != nil {
		key, candidates = "records", recordsOf(o.records.InFiles())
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
