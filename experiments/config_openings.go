package experiments

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
)

// openings says how the games of a match start: from a file or from records, if
// either is set, and then with some random moves.
type openings struct {
	listed  []game.Record
	records *recordSet
	part    dataset.Part
	// plies is how much of a line or record is taken, or 0 for all.
	plies, randomPlies int
}

var openingKeys = []string{"random_plies", "openings", "records", "split", "opening_plies"}

func (o openings) fromBook() bool { return o.listed != nil || o.records != nil }

func (p *Plan) readOpenings(t *config.Table) (o openings) {
	usualPlies, usualRandomPlies := 0, 0
	o.part = config.Get(t, "split", config.OneOf(dataset.Parts()...), dataset.Test)
	switch {
	case t.Has("openings"):
		t.Ignore("because the openings come from a file", "records", "split")
	case t.Has("records"):
		if usualPlies, o.records = 8, p.selectRecords(t, "records"); o.records != nil && o.records.share(o.part) == 0 && !o.records.labelled() {
			t.Fail("records", "%s keeps no games for %s; set split", o.records, o.part)
		}
	default:
		usualRandomPlies = 2
		t.Ignore("without openings or records", "split", "opening_plies")
	}
	o.plies = config.Get(t, "opening_plies", config.Int(1, maxPly), usualPlies)
	o.randomPlies = config.Get(t, "random_plies", config.Int(0, maxPly), usualRandomPlies)
	if float64(o.randomPlies) >= slices.Min(p.sampleLengths) {
		p.warnings = append(p.warnings, fmt.Sprintf("random_plies: a game can be over after %s, and then says nothing of its players", plies(o.randomPlies)))
	}
	for _, pattern := range t.Paths("openings") {
		paths, leftOut, err := input.Expand(p.game, pattern)
		p.warnOfSome("openings: left out, by its name: ", leftOut)
		for _, path := range paths {
			err = errors.Join(err, p.readOpeningFile(&o, path))
		}
		if err != nil {
			t.Fail("openings", "%v", err)
		}
	}
	if t.Has("openings") && o.listed == nil && o.plies == 0 {
		t.Fail("openings", "the files hold no opening")
	} else if t.Has("openings") && o.listed == nil {
		t.Fail("openings", "the files hold no opening of %s or more", plies(o.plies))
	}
	return o
}

// readOpeningFile passes over a game that is too short to be cut, and refuses one
// that is to be taken whole but is over.
func (p *Plan) readOpeningFile(o *openings, path string) error {
	file, err := p.readInput(path, input.Games)
	if err != nil {
		return err
	}
	entries, short := 0, 0
	for entry, err := range file.Entries(p.game) {
		if entries++; err != nil {
			return err
		}
		switch opening, usable := arena.Cut(entry.Record, o.plies); {
		case usable:
			o.listed = append(o.listed, opening)
		case o.plies == 0:
			return &game.RecordError{File: path, Line: entry.LineNumber, Game: entries, Err: errors.New("the game is over; set opening_plies to take only its start")}
		default:
			short++
		}
	}
	if short > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("openings: %s: left out %s, too short for %s", path, count(short, "game"), plies(o.plies)))
	}
	return nil
}

// checkFor refuses a board that is set up, if a GTP engine would have to be told of it.
func (o openings) checkFor(t *config.Table, g game.Game, players []*player) {
	outside := slices.IndexFunc(players, func(p *player) bool { return p.kind == gtpPlayer })
	if outside < 0 {
		return
	}
	key, candidates, start := "openings", o.listed, g.Start().Hash()
	if o.records != nil && o.records.root().files != nil {
		key, candidates = "records", recordsOf(o.records.root().files.Games)
	}
	if i := slices.IndexFunc(candidates, func(r game.Record) bool { return r.Start.Hash() != start }); i >= 0 {
		t.Fail(key, "opening %d starts from a board that is set up, and GTP can tell %s only of moves", i+1, players[outside])
	}
}

func recordsOf(games []dataset.Game) (records []game.Record) {
	for _, g := range games {
		records = append(records, g.Record)
	}
	return records
}
