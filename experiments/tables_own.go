package experiments

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

func (m *match) hasOwnTable() bool { return m.isScan || m.title != "" || m.source != "" || m.bySide }

// field is a column of a match's own table.
type field struct {
	report.Column
	cell func(*pairingResult) report.Cell
}

func wordField(name string, word func(*pairingResult) string) field {
	return field{report.Column{Name: name}, func(p *pairingResult) report.Cell { return report.Word(word(p)) }}
}

func tallyField(name string, tally func(*pairingResult) game.Tally) field {
	return field{single(name, report.Games), func(p *pairingResult) report.Cell {
		t := tally(p)
		return report.Tally(t.Wins, t.Draws, t.Losses)
	}}
}

func (m *match) nameFields() []field {
	if !m.isScan {
		return []field{
			wordField("player", func(p *pairingResult) string { return p.player.String() }),
			wordField("opponent", func(p *pairingResult) string { return p.opponent.String() }),
		}
	}
	return []field{
		wordField("plane", func(p *pairingResult) string { return p.player.term.plane }),
		{whole("weight"), func(p *pairingResult) report.Cell { return report.Word(fmt.Sprint(p.player.term.weight)) }},
		{whole("from"), func(p *pairingResult) report.Cell { return report.Whole(p.player.term.moves.From) }},
		{whole("to"), func(p *pairingResult) report.Cell { return report.Whole(p.player.term.moves.To) }},
	}
}

func (m *match) resultFields() (fields []field) {
	if m.bySide {
		for side, name := range sideKeys {
			fields = append(fields, tallyField(name, func(p *pairingResult) game.Tally { return p.standing.BySide[side] }))
		}
		fields = append(fields, wordField("both_sides", func(p *pairingResult) string { return m.word(arena.OnBothSides(p.standing.BySide)) }))
	} else {
		fields = append(fields, tallyField("result", func(p *pairingResult) game.Tally { return p.standing.Tally }))
	}
	fields = append(fields,
		field{estimated("score", report.Percent), func(p *pairingResult) report.Cell { return report.Estimate(p.standing.Score) }},
		field{estimated("elo", report.Elo), func(p *pairingResult) report.Cell { return report.Estimate(rating.Elo(p.standing.Score)) }},
		field{whole("distinct_games"), func(p *pairingResult) report.Cell { return report.Whole(p.standing.DistinctGames) }},
		field{single("holm_p", report.Chance), func(p *pairingResult) report.Cell { return p.ifTested(p.holmP) }},
		field{report.Column{Name: "verdict"}, (*pairingResult).verdictCell})
	if slices.ContainsFunc(m.pairings, func(p *pairing) bool { return !p.repeatable() }) {
		fields = append(fields, field{report.Column{Name: "repeatable"}, (*pairingResult).repeatableCell})
	}
	return fields
}

// publishedFields has columns for only those figures that some row is given.
func (m *match) publishedFields() (fields []field, note string) {
	of := func(p *pairing) *publishedResult { return cmp.Or(p.published, &publishedResult{}) }
	some := func(has func(*publishedResult) bool) bool {
		return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return has(of(p)) })
	}
	if some(func(p *publishedResult) bool { return p.bySide != [2]game.Tally{} }) {
		for side, name := range sideKeys {
			fields = append(fields, tallyField("published_"+name, func(p *pairingResult) game.Tally { return of(p.pairing).bySide[side] }))
		}
	}
	if some(func(p *publishedResult) bool { return p.total.Games() > p.bySide[0].Games()+p.bySide[1].Games() }) {
		fields = append(fields, tallyField("published", func(p *pairingResult) game.Tally { return of(p.pairing).total }),
			field{estimated("gap", report.Percent), func(p *pairingResult) report.Cell {
				return report.Estimate(p.standing.Score.Minus(scoreOf(of(p.pairing).total)))
			}})
		note += " The gap is our score minus the published one, with the sampling error of both; the published games are taken to be independent."
	}
	if some(func(p *publishedResult) bool { return p.verdict != "" }) {
		fields = append(fields, wordField("published_verdict", func(p *pairingResult) string { return m.word(of(p.pairing).verdict) }),
			wordField("claim", (*pairingResult).claim))
	}
	if fields != nil {
		note += " " + publishedNote(m.source)
	}
	return fields, note
}

func scoreOf(t game.Tally) stats.Estimate {
	if t.Games() == 0 {
		return stats.Mean(nil)
	}
	return stats.Share(slices.Concat(slices.Repeat([]float64{1}, t.Wins), slices.Repeat([]float64{0.5}, t.Draws), make([]float64, t.Losses)))
}

func (r *run) tabulateOwn(m *match) report.Table {
	published, publishedNote := m.publishedFields()
	t := report.Table{
		Name: m.kind() + "-" + m.FileName(), Title: m.heading(),
		Note: "Games are given as wins, draws and losses. " + r.scoreNote(m) + " " + r.verdictNote(m),
	}
	if m.bySide {
		t.Note += " The column both sides applies a rule of thumb instead: more wins than losses both as first and as second player, or fewer as both."
	}
	t.Note += publishedNote
	fields := slices.Concat(m.nameFields(), m.resultFields(), published)
	for _, f := range fields {
		t.Columns = append(t.Columns, f.Column)
	}
	for _, result := range r.played[m] {
		var row []report.Cell
		for _, f := range fields {
			row = append(row, f.cell(result))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// tabled returns the matches and scans with a table of their own, in the order of the config.
func (p *Plan) tabled() []*match {
	all := slices.DeleteFunc(slices.Concat(p.matches, p.scans), func(m *match) bool { return !m.hasOwnTable() })
	slices.SortStableFunc(all, func(a, b *match) int { return cmp.Compare(a.line, b.line) })
	return all
}
