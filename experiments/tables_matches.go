package experiments

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/report"
)

var (
	pairingColumns  = words("match", "player", "opponent")
	standingColumns = []report.Column{
		whole("wins"), whole("draws"), whole("losses"), estimated("score", report.Percent),
		single("stone_diff", report.Decimal), whole("distinct_pairs"), {Name: "repeatable"},
	}
)

func (p pairing) row(standing arena.Standing, between ...report.Cell) []report.Cell {
	repeatable := "yes"
	if !p.repeatable() {
		repeatable = "no"
	}
	return slices.Concat(
		[]report.Cell{report.Word(p.match.String()), report.Word(p.player.String()), report.Word(p.opponent.String())},
		between,
		[]report.Cell{
			report.Whole(standing.Wins), report.Whole(standing.Draws), report.Whole(standing.Losses), report.Estimate(standing.Score),
			report.Number(standing.StoneDiff()), report.Whole(standing.DistinctPairs), report.Word(repeatable),
		})
}

func (r *run) tabulateMatches() report.Table {
	t := report.Table{
		Name: matchesTable, Title: "Matches", Columns: slices.Concat(pairingColumns, standingColumns),
		Note: "Figures are from the player's view, over all repeats, and a draw is half a win. " +
			"Each random opening is played from both sides, and the score's 95% interval takes each distinct pair of games as one sample.",
	}
	if r.repeats > 1 {
		t.Note += " It also covers the spread between repeats."
	}
	if slices.ContainsFunc(r.played, func(p *pairingResult) bool { return !p.repeatable() }) {
		t.Note += " A row is not repeatable if a player is limited by the clock."
	}
	for _, m := range r.matches {
		var players []string
		for _, p := range m.players {
			players = append(players, fmt.Sprintf("%s is %s", p, p.describe()))
		}
		t.Note += fmt.Sprintf(" In %s, %s.", m, strings.Join(players, "; "))
	}
	for _, result := range r.played {
		t.Rows = append(t.Rows, result.row(result.standing))
	}
	return t
}

func (r *run) tabulateMatchesByRepeat() report.Table {
	t := report.Table{
		Name: matchesByRepeatTable, Title: "Matches of each repeat",
		Columns: slices.Concat(pairingColumns, []report.Column{whole("seed")}, standingColumns),
	}
	for _, result := range r.played {
		for repeat, pairs := range result.repeats {
			t.Rows = append(t.Rows, result.row(arena.Score(pairs), report.Whole(r.seedOf(repeat))))
		}
	}
	return t
}
