package player

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search/clock"
)

// SharedKeys lists the keys of [ShareSettings].
var SharedKeys = slices.Concat([]string{"solve_empties"}, play.LimitKeys, timeKeys, chanceKeys)

// ShareSettings gives players the settings of their match, where they have none of their own.
// It fails at a key if one is left with no limit.
func ShareSettings(t *config.Table, s *section.Scope, key string, players []*Player) {
	shareSearch(t, s, config.Filter(players, (*Player).searches))
	shareTime(t, config.Filter(players, (*Player).UsesTime))
	for _, p := range players {
		keys := "depth, nodes or movetime"
		if p.Kind == play.PUCT {
			keys = "nodes or movetime"
		}
		switch {
		case p.Limits != play.Limits{} || p.HasClock():
		case p.searches():
			t.Fail(key, "%s searches and has no limit: set %s, or a clock", p, keys)
		case p.Kind == play.USI:
			t.Fail(key, "%s has no limit: set a clock, or give it a depth, nodes or movetime", p)
		}
	}
}

func shareSearch(t *config.Table, s *section.Scope, players []*Player) {
	limits, chance, solveEmpties := play.ReadLimits(t), readChance(t), s.ReadEmpties(t, "solve_empties")
	var limitsUsed, chanceUsed, solverUsed bool
	for _, p := range players {
		given := limits
		if p.Kind == play.PUCT {
			given.Depth = 0
		}
		if p.Kind == play.AlphaBeta {
			inherit(&p.Chance, chance, &chanceUsed)
		}
		if !p.HasClock() {
			inherit(&p.Limits, given, &limitsUsed)
		}
		inherit(&p.SolveEmpties, solveEmpties, &solverUsed)
	}
	const why = "because no player here searches without a setting of its own"
	if !limitsUsed {
		t.Ignore("because no player here searches without a limit of its own", play.LimitKeys...)
	}
	if !chanceUsed {
		t.Ignore(why, chanceKeys...)
	}
	if !solverUsed {
		t.Ignore(why, "solve_empties")
	}
}

// inherit replaces a zero value, and notes that it did.
func inherit[T comparable](own *T, shared T, used *bool) {
	if *own == *new(T) {
		*own, *used = shared, true
	}
}

func shareTime(t *config.Table, players []*Player) {
	shared, margin := play.ReadClock(t), play.ReadMargin(t)
	var clockUsed, marginUsed bool
	for _, p := range players {
		if shared != (clock.Clock{}) && !p.Timed() {
			p.Clock, clockUsed = shared, true
		}
		if p.HasClock() && p.defaultSimulations {
			p.Simulations = 0
		}
		if p.SetMargin(cmp.Or(p.margin, margin)) && p.margin == nil {
			marginUsed = true
		}
	}
	if !clockUsed {
		t.Ignore("because no player here can use time and has none of its own", play.ClockKeys...)
	}
	if !marginUsed {
		t.Ignore("because no player here can lose on time and has no margin of its own", play.MarginKey)
	}
}
