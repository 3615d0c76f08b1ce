package series

import (
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
)

// ReadSPRT returns nil if the key sprt is not set.
func ReadSPRT(t *config.Table) *rating.SPRT {
	if !t.Has("sprt") {
		return nil
	}
	inner, elo, chance := t.Inner("sprt", []string{"elo0", "elo1", "alpha", "beta"}), config.Between(-1000, 1000), config.Between(1e-9, 0.4)
	inner.Require("elo1")
	test := &rating.SPRT{
		Elo0: config.Get(inner, "elo0", elo, 0), Elo1: config.Get(inner, "elo1", elo, 0),
		Alpha: config.Get(inner, "alpha", chance, 0.05), Beta: config.Get(inner, "beta", chance, 0.05),
	}
	if test.Elo1 <= test.Elo0 {
		inner.Fail("elo1", "must be above elo0, %v", test.Elo0)
	}
	return test
}

// ReadPrecision returns nil if the key precision is not set.
func ReadPrecision(t *config.Table, pilot arena.Size) *arena.Precision {
	if !t.Has("precision") {
		return nil
	}
	if t.Has("sprt") {
		t.Fail("precision", "a match can stop by its precision or by an sprt, not by both")
	}
	inner := t.Inner("precision", []string{"elo", "max_games", "max_repeats"})
	inner.Require("elo")
	p := &arena.Precision{
		Pilot: pilot, Elo: config.Get(inner, "elo", config.Between(0.1, 1000), 1),
		MaxGames:   config.Get(inner, "max_games", config.Int(2, section.MaxGames), max(20_000, pilot.Total())),
		MaxRepeats: config.Get(inner, "max_repeats", config.Int(1, section.MaxRepeats), max(100, pilot.Repeats)),
	}
	switch {
	case p.MaxGames < pilot.Total():
		inner.Fail("max_games", "must be at least the first round's %s: games times repeats", section.Count(pilot.Total(), "game"))
	case p.MaxRepeats < pilot.Repeats:
		inner.Fail("max_repeats", "must be at least repeats, %d", pilot.Repeats)
	case pilot.Repeats == 1 && p.MaxRepeats > 1 && inner.Has("max_repeats"):
		inner.Fail("max_repeats", "needs repeats of 2 or more, since one repeat shows no spread between seeds")
	case pilot.Repeats == 1:
		p.MaxRepeats = 1
	}
	return p
}
