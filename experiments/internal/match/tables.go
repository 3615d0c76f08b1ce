package match

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/match/cross"
	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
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
	needed := slices.ContainsFunc(r.matches, func(m *Match) bool { return !m.hasOwnTable() && !m.paired })
	totals, byRepeat := r.standingTables()
	place(totals, needed)
	place(r.strengthTable(), needed)
	place(r.sprtTable(), true)
	place(r.forfeitsTable(), true)
	place(r.adjudicationsTable(), len(r.matches) > 0)
	place(timeuse.Table(r.timeUse(r.all()...)), len(r.matches) > 0)
	place(r.tuned.Table(r.Seeds, tunings(r.matches)), true)
	for _, m := range r.matches {
		if len(m.players) > 2 && !m.paired && len(r.played[m]) == len(m.pairings) {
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
	counted := len(columns)
	columns = columns.Number(report.Percent, "first_player_wins")
	totals = report.Table{Name: "matches", Title: "Matches", Columns: slices.Concat(pairingColumns, columns), Note: r.scoreNote(r.matches...)}
	byRepeat = report.Table{Name: "matches_by_repeat", Title: "Matches of each repeat", Columns: slices.Concat(pairingColumns.Count("seed"), columns)}
	for _, p := range r.of(r.matches...) {
		cells := func(s arena.Standing) []report.Cell {
			return append([]report.Cell{
				report.Whole(s.Wins), report.Whole(s.Draws), report.Whole(s.Losses), report.Estimate(s.Score), report.Number(s.StoneDiff()),
				report.Whole(s.DistinctPairs), report.YesOrNo(p.repeatable()), report.Whole(s.DistinctGames), report.Whole(s.Forfeits), report.Whole(s.Adjudicated),
			}[:counted], report.Number(s.FirstPlayerWins()))
		}
		totals.Add(p.row(cells(p.standing)...)...)
		for repeat, pairs := range p.Pairs() {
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
	return strings.Join(append(note, r.Conditions(matches...)), " ")
}

// Conditions says how some matches were played.
func (r Results) Conditions(matches ...*Match) string {
	var ways, shares, note, caveats []string
	names := map[string][]string{}
	for _, m := range matches {
		way := fmt.Sprintf("after %s, %s", m.openings.Describe(), m.describePlayers())
		if rules := play.DescribeAdjudication(m.adjudication); rules != "" {
			way += "; " + rules
		}
		ways, names[way] = append(ways, way), append(names[way], m.String())
		shares = append(shares, fmt.Sprintf("%.0f%% of the games in %s", 100*r.firstPlayerWins(m), m))
		for _, caveat := range r.caveats(m) {
			caveats = append(caveats, strings.ToUpper(caveat[:1])+caveat[1:]+".")
		}
	}
	for _, way := range config.Distinct(ways) {
		note = append(note, fmt.Sprintf("In %s, %s.", section.List(names[way]), way))
	}
	if shares != nil {
		note = append(note, "The first player won "+section.List(shares)+".")
	}
	return strings.Join(append(note, caveats...), " ")
}

func (r Results) firstPlayerWins(m *Match) float64 {
	wins, games := 0.0, 0.0
	for _, p := range r.played[m] {
		wins += float64(p.standing.FirstPlayerWins() * float64(p.standing.Games()))
		games += float64(p.standing.Games())
	}
	return wins / games
}

func (r Results) crossTable(m *Match) report.Table {
	all := cross.Match{Variant: m.Variant, Players: m.players, Anchor: m.anchor}
	for _, p := range r.played[m] {
		all.Pairings = append(all.Pairings, cross.Pairing{Player: p.player, Opponent: p.opponent, Tally: p.standing.Tally, Pairs: p.Pairs()})
	}
	return all.Table()
}
