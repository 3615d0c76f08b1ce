package match

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Tables only links to the table of all matches if each has its own, and to the tables of scans
// that have no title, unless nothing else was played. The last that is linked has each repeat's games.
func (r Results) Tables() (all section.Tables) {
	place := func(t report.Table, prominent bool) {
		if prominent {
			all.Headline = append(all.Headline, t)
		} else {
			all.Linked = append(all.Linked, t)
		}
	}
	tabled := config.Filter(r.all(), (*Match).hasOwnTable)
	slices.SortStableFunc(tabled, func(a, b *Match) int { return cmp.Compare(a.line, b.line) })
	place(r.claimsTable(tabled), true)
	for _, m := range tabled {
		place(r.ownTable(m), !m.isScan || m.title != "" || len(r.matches) == 0)
	}
	needed := slices.ContainsFunc(r.matches, func(m *Match) bool { return !m.hasOwnTable() })
	totals, byRepeat := r.standingTables()
	place(totals, needed)
	place(r.strengthTable(), needed)
	place(r.sprtTable(), true)
	place(r.forfeitsTable(), true)
	place(r.adjudicationsTable(), len(r.matches) > 0)
	place(timeuse.Table(r.timeUse(r.all()...)), len(r.matches) > 0)
	place(r.tuned.Table(r.Seeds, tunings(r.matches)), true)
	for _, m := range r.matches {
		if len(m.players) > 2 {
			place(r.crossTable(m), !m.gauntlet || !m.hasOwnTable())
		}
	}
	place(byRepeat, false)
	return all
}

var pairingColumns = report.Columns{}.Text("match", "player", "opponent")

func (p *pairing) row(cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Name(p.match), report.Name(p.player), report.Name(p.opponent)}, cells...)
}

func (r Results) standingTables() (totals, byRepeat report.Table) {
	columns := report.Columns{}.Count("wins", "draws", "losses").Estimate(report.Percent, "score").Number(report.Decimal, "stone_diff").
		Count("distinct_pairs").Text("repeatable").Count("distinct_games", "forfeits")
	if slices.ContainsFunc(r.matches, func(m *Match) bool { return m.adjudication != arena.Adjudication{} }) {
		columns = columns.Count("adjudicated")
	}
	totals = report.Table{Name: "matches", Title: "Matches", Columns: slices.Concat(pairingColumns, columns), Note: r.scoreNote(r.matches...)}
	byRepeat = report.Table{Name: "matches_by_repeat", Title: "Matches of each repeat", Columns: slices.Concat(pairingColumns.Count("seed"), columns)}
	for _, p := range r.of(r.matches...) {
		cells := func(s arena.Standing) []report.Cell {
			return []report.Cell{
				report.Whole(s.Wins), report.Whole(s.Draws), report.Whole(s.Losses), report.Estimate(s.Score), report.Number(s.StoneDiff()),
				report.Whole(s.DistinctPairs), report.YesOrNo(p.repeatable()), report.Whole(s.DistinctGames), report.Whole(s.Forfeits), report.Whole(s.Adjudicated),
			}[:len(columns)]
		}
		totals.Add(p.row(cells(p.standing)...)...)
		for repeat, pairs := range p.repeats() {
			byRepeat.Add(append(p.row(report.Whole(r.Seed(repeat))), cells(arena.Score(pairs))...)...)
		}
	}
	return totals, byRepeat
}

// scoreNote says how some matches were played and scored.
func (r Results) scoreNote(matches ...*Match) string {
	note := section.Phrases{"Figures are from the player's view, over all repeats, and a draw is half a win. " +
		"Each opening is played from both sides, and the score's 95% interval takes each distinct pair of games as one sample."}
	note.AddIf(r.Repeats > 1, "It also covers the spread between repeats.")
	note.AddIf(!Repeatable(matches...), "A row is not repeatable if a player is limited by the clock or is an outside engine.")
	for _, m := range matches {
		note = append(note, fmt.Sprintf("In %s, after %s, %s.", m, m.openings.Describe(), m.describePlayers()))
		if rules := play.DescribeAdjudication(m.adjudication); rules != "" {
			note = append(note, fmt.Sprintf("In %s, %s.", m, rules))
		}
		for _, caveat := range r.caveats(m) {
			note = append(note, strings.ToUpper(caveat[:1])+caveat[1:]+".")
		}
	}
	return strings.Join(note, " ")
}

// ifTested returns the cell of a p-value.
func (p *result) ifTested(value float64) report.Cell {
	if !p.tested() {
		value = math.NaN()
	}
	return report.Number(value)
}

func (p *result) verdictCell() report.Cell {
	if p.match.test != nil {
		return report.Word("see SPRT")
	}
	return report.Word(p.match.word(p.verdict()))
}

func (r Results) strengthTable() report.Table {
	t := report.Table{
		Name: "strength", Title: "Which is stronger",
		Columns: pairingColumns.Estimate(report.Elo, "elo").Number(report.Percent, "los").Number(report.PValue, "p_value", "holm_p").Text("verdict"),
		Note: "Elo is the player's lead, and only a bound after a score of 100% or 0%. " +
			"LOS is the likelihood that the player is the stronger. The p-value is two-sided, for equal strength. " + r.verdictNote(r.matches...),
	}
	for _, p := range r.of(r.matches...) {
		s := p.standing
		t.Add(p.row(report.Estimate(rating.Elo(s.Score)), report.Number(s.LOS()), p.ifTested(s.P), p.ifTested(p.holmP), p.verdictCell())...)
	}
	return t
}

func (r Results) verdictNote(matches ...*Match) string {
	var families section.Phrases
	for _, m := range matches {
		families.AddIf(r.familySizes[m.family] > 0, "%s (%s)", m.family, section.Count(r.familySizes[m.family], "test"))
	}
	note := section.Phrases{"A verdict needs a p-value below 0.05 after Holm's correction; the intervals are not corrected."}
	note.AddIf(families != nil, "Corrected together: %s.", strings.Join(config.Distinct(families), "; "))
	note.AddIf(slices.ContainsFunc(r.of(matches...), func(p *result) bool { return !p.standing.Testable() }),
		"A row with only one distinct pair of games, or only games lost by faults, is not tested.")
	note.AddIf(slices.ContainsFunc(matches, func(m *Match) bool { return m.test != nil }),
		"Early stopping tends to exaggerate a row's figures, so only its SPRT gives a verdict.")
	return strings.Join(note, " ")
}

func (r Results) sprtTable() report.Table {
	t := report.Table{
		Name: "sprt", Title: "Sequential tests",
		Columns: pairingColumns.Count("seed").Number(report.Decimal, "elo0", "elo1").Number(report.Percent, "alpha", "beta").
			Count("games").Text("pentanomial").Number(report.Decimal, "llr", "lower", "upper").Text("decision"),
		Note: "A generalised SPRT in logistic Elo on the pentanomial model, which counts distinct pairs of games by the player's points in both, from 0 to 2. " +
			"H0 is that the player leads by elo0, and H1 by elo1. Alpha is the chance to accept H1 if H0 is true, and beta the reverse. " +
			"A test ends when its log-likelihood ratio leaves the bounds, or undecided when the games run out. Each repeat has its own.",
	}
	for _, p := range r.of(r.matches...) {
		for repeat := 0; p.match.test != nil && repeat < r.Repeats; repeat++ {
			test, state := p.match.test, p.series[repeat].Test()
			lower, upper := test.Bounds()
			t.Add(p.row(report.Whole(r.Seed(repeat)), report.Number(test.Elo0), report.Number(test.Elo1),
				report.Number(test.Alpha), report.Number(test.Beta), report.Whole(2*len(p.series[repeat].Pairs())), report.Word(strings.Trim(fmt.Sprint(state.Counts), "[]")),
				report.Number(state.LLR), report.Number(lower), report.Number(upper), report.Word(string(state.Decision)))...)
		}
	}
	return t
}

// rated is a player's place in a match.
type rated struct {
	*Player
	elo   stats.Estimate
	total game.Tally
	// against holds its games with each opponent.
	against map[*Player]game.Tally
}

// rate returns the players from the strongest down, and the one that is rated 0.
func (r Results) rate(m *Match) (ranking []rated, anchor *Player) {
	for _, p := range m.players {
		ranking = append(ranking, rated{Player: p, against: map[*Player]game.Tally{}})
	}
	var results []rating.Result
	for _, p := range r.played[m] {
		one, other, s, sample := slices.Index(m.players, p.player), slices.Index(m.players, p.opponent), p.standing, arena.Sample{}
		reversed := game.Tally{Wins: s.Losses, Draws: s.Draws, Losses: s.Wins}
		ranking[one].against[p.opponent], ranking[other].against[p.player] = s.Tally, reversed
		ranking[one].total.Merge(s.Tally)
		ranking[other].total.Merge(reversed)
		for repeat, pairs := range p.repeats() {
			for opening, pair := range pairs {
				results = append(results, rating.Result{Player: one, Opponent: other, Score: pair.Score(), Repeat: repeat, Opening: opening, Duplicate: !sample.Admit(pair)})
			}
		}
	}
	if anchor = m.anchor; anchor == nil {
		anchor = m.players[rating.Anchor(len(m.players), results)]
	}
	for i, elo := range rating.Ratings(len(m.players), slices.Index(m.players, anchor), results) {
		ranking[i].elo = elo
	}
	slices.SortStableFunc(ranking, func(a, b rated) int {
		return cmp.Or(cmp.Compare(b.elo.Mean, a.elo.Mean), cmp.Compare(b.total.WinRate(), a.total.WinRate()))
	})
	return ranking, anchor
}

func (r Results) crossTable(m *Match) report.Table {
	ranking, anchor := r.rate(m)
	t := report.Table{
		Name: "cross-" + m.FileName(), Title: "Cross table of " + m.String(),
		Columns: report.Columns{}.Count("rank").Text("player").Estimate(report.Elo, "elo").Count("games").Number(report.Percent, "score"),
		Note: fmt.Sprintf("Figures are from the view of the row's player, and the last columns hold its score against each rank. "+
			"Elo is its lead over %s, by maximum likelihood from all the match's games, and only a bound where they allow no more. "+
			"Its 95%% interval takes an opening, with all the games played from it, as one sample.", anchor),
	}
	for rank, row := range ranking {
		t.Columns = append(t.Columns, report.Column{Name: fmt.Sprint("vs_", rank+1), Format: report.Percent})
		cells := []report.Cell{report.Whole(rank + 1), report.Name(row), report.Estimate(row.elo), report.Whole(row.total.Games()), report.Number(row.total.WinRate())}
		for _, column := range ranking {
			cells = append(cells, report.Number(row.against[column.Player].WinRate())) // blank if they never met
		}
		t.Add(cells...)
	}
	return t
}
