package play

import (
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/input/config"
)

// AdjudicationKeys lists the keys of [ReadAdjudication].
var AdjudicationKeys = []string{"resign", "draw", "max_plies"}

// ReadAdjudication reads the rules that end games early, after openings of at least some plies.
func ReadAdjudication(t *config.Table, openingPlies int) (a arena.Adjudication) {
	const maxScore = 1_000_000
	moves := config.Int(1, section.MaxPly)
	if t.Has("resign") {
		rule := t.Inner("resign", []string{"score", "moves", "two_sided"})
		rule.Require("score")
		a.Resign = arena.ResignRule{
			Score:    config.Get(rule, "score", config.Int(1, maxScore), 1),
			Moves:    config.Get(rule, "moves", moves, 3),
			TwoSided: config.Get(rule, "two_sided", config.Bool, true),
		}
	}
	if t.Has("draw") {
		rule := t.Inner("draw", []string{"score", "moves", "min_plies"})
		rule.Require("score")
		rule.Require("min_plies") // since every game starts level
		a.Draw = arena.DrawRule{
			Score:    config.Get(rule, "score", config.Int(0, maxScore), 0),
			Moves:    config.Get(rule, "moves", moves, 8),
			MinPlies: config.Get(rule, "min_plies", config.Int(0, section.MaxPly), 0),
		}
	}
	a.MaxPlies = config.Get(t, "max_plies", moves, 0)
	if a.MaxPlies > 0 && a.MaxPlies <= openingPlies {
		t.Fail("max_plies", "must be above the opening's %s", section.Plies(openingPlies))
	}
	return a
}

// DescribeAdjudication is empty if there are no rules.
func DescribeAdjudication(a arena.Adjudication) string {
	var rules section.Phrases
	agreed := ""
	if a.Resign.TwoSided {
		agreed = " if the winner agrees"
	}
	rules.AddIf(a.Resign.Moves > 0, "lost after %s at -%d centipawns or below%s", section.Count(a.Resign.Moves, "move"), a.Resign.Score, agreed)
	rules.AddIf(a.Draw.Moves > 0, "drawn from ply %d after %s each within %d centipawns of 0", a.Draw.MinPlies, section.Count(a.Draw.Moves, "move"), a.Draw.Score)
	rules.AddIf(a.MaxPlies > 0, "drawn at %s", section.Plies(a.MaxPlies))
	if rules == nil {
		return ""
	}
	return "a game is " + strings.Join(rules, ", or ")
}
