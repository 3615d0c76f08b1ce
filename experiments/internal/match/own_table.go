package match

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

func (m *Match) hasOwnTable() bool { return m.isScan || m.title != "" || m.source != "" || m.bySide }

// ownTable is that of one match or scan. It has columns for only those published figures that some row is given.
func (r Results) ownTable(m *Match) report.Table {
	t := report.Table{
		Name: m.Kind() + "-" + m.FileName(), Title: m.heading(), Rows: make([][]report.Cell, len(r.played[m])),
		Note: "Games are given as wins, draws and losses. " + r.scoreNote(m) + " " + r.VerdictNote(m),
	}
	b := tableBuilder{&t, r.played[m]}
	if m.isScan {
		b.text("plane", func(p *result) string { return p.player.Term.Plane })
		b.add(report.Count, "weight", func(p *result) report.Cell { return report.Word(fmt.Sprint(p.player.Term.Weight)) })
		b.add(report.Count, "from", func(p *result) report.Cell { return report.Whole(p.player.Term.Moves.From) })
		b.add(report.Count, "to", func(p *result) report.Cell { return report.Whole(p.player.Term.Moves.To) })
	} else {
		b.text("player", func(p *result) string { return p.player.String() })
		b.text("opponent", func(p *result) string { return p.opponent.String() })
	}
	if m.bySide {
		for side, name := range sideKeys {
			b.tally(name, func(p *result) game.Tally { return p.standing.BySide[side] })
		}
		b.text("both_sides", func(p *result) string { return m.word(arena.OnBothSides(p.standing.BySide)) })
		t.Note += " The column both sides applies a rule of thumb instead: more wins than losses both as first and as second player, or fewer as both."
	} else {
		b.tally("result", func(p *result) game.Tally { return p.standing.Tally })
	}
	b.estimate(report.Percent, "score", func(p *result) stats.Estimate { return p.standing.Score })
	b.estimate(report.Elo, "elo", func(p *result) stats.Estimate { return rating.Elo(p.standing.Score) })
	b.add(report.Count, "distinct_games", func(p *result) report.Cell { return report.Whole(p.standing.DistinctGames) })
	b.add(report.PValue, "holm_p", func(p *result) report.Cell { return p.ifTested(p.holmP) })
	b.add(report.Text, "verdict", (*result).verdictCell)
	if m.margin > 0 {
		b.text("equivalent", func(p *result) string { return string(p.equivalence()) })
	}
	if !Repeatable(m) {
		b.add(report.Text, "repeatable", func(p *result) report.Cell { return report.YesOrNo(p.repeatable()) })
	}
	ours := len(t.Columns)
	b.addPublished(m)
	if len(t.Columns) > ours {
		t.Note += section.PublishedNote(m.source)
	}
	return t
}

func (b tableBuilder) addPublished(m *Match) {
	of := func(p *result) *publishedResult { return cmp.Or(p.published, &publishedResult{}) }
	some := func(has func(*publishedResult) bool) bool {
		return slices.ContainsFunc(b.results, func(p *result) bool { return has(of(p)) })
	}
	if some(func(p *publishedResult) bool { return p.bySide != [2]game.Tally{} }) {
		for side, name := range sideKeys {
			b.tally("published_"+name, func(p *result) game.Tally { return of(p).bySide[side] })
		}
	}
	if some(func(p *publishedResult) bool { return p.total.Games() > p.bySide[0].Games()+p.bySide[1].Games() }) {
		b.tally("published", func(p *result) game.Tally { return of(p).total })
		b.estimate(report.Percent, "gap", func(p *result) stats.Estimate { return p.standing.Score.Minus(scoreOf(of(p).total)) })
		b.Note += " The gap is our score minus the published one, with the sampling error of both; the published games are taken to be independent."
	}
	if some(func(p *publishedResult) bool { return p.verdict != "" }) {
		b.text("published_verdict", func(p *result) string { return m.word(of(p).verdict) })
		b.text("claim", (*result).claim)
	}
}

// tableBuilder adds a column at a time to a table with a row for each result.
type tableBuilder struct {
	*report.Table
	results []*result
}

func (b tableBuilder) add(format report.Format, name string, cell func(*result) report.Cell) {
	b.Columns = append(b.Columns, report.Column{Name: name, Format: format})
	for i, p := range b.results {
		b.Rows[i] = append(b.Rows[i], cell(p))
	}
}

func (b tableBuilder) text(name string, word func(*result) string) {
	b.add(report.Text, name, func(p *result) report.Cell { return report.Word(word(p)) })
}

func (b tableBuilder) tally(name string, tally func(*result) game.Tally) {
	b.add(report.Games, name, func(p *result) report.Cell { return report.Tally(tally(p).Wins, tally(p).Draws, tally(p).Losses) })
}

func (b tableBuilder) estimate(format report.Format, name string, estimate func(*result) stats.Estimate) {
	b.add(format, name, func(p *result) report.Cell { return report.Estimate(estimate(p)) })
	b.Columns[len(b.Columns)-1].Interval = true
}
