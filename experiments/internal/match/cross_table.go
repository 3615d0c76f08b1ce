package match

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
		for repeat, pairs := range p.Pairs() {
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
