// Package cross rates the players of a match from all its games, in a cross table.
package cross

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Match is the players of a match and their games.
type Match struct {
	config.Variant
	Players  []*player.Player
	Pairings []Pairing
	// Anchor is rated 0, or nil to choose one from the results.
	Anchor *player.Player
}

// Pairing is from the view of its player, and has the pairs of each repeat.
type Pairing struct {
	Player, Opponent *player.Player
	game.Tally
	Pairs [][]arena.Pair
}

// rated is a player's place in a match.
type rated struct {
	*player.Player
	elo   stats.Estimate
	total game.Tally
	// against holds its games with each opponent.
	against map[*player.Player]game.Tally
}

// rate returns the players from the strongest down, and the one that is rated 0.
func (m Match) rate() (ranking []rated, anchor *player.Player) {
	for _, p := range m.Players {
		ranking = append(ranking, rated{Player: p, against: map[*player.Player]game.Tally{}})
	}
	var results []rating.Result
	for _, p := range m.Pairings {
		one, other, s, sample := slices.Index(m.Players, p.Player), slices.Index(m.Players, p.Opponent), p.Tally, arena.Sample{}
		reversed := game.Tally{Wins: s.Losses, Draws: s.Draws, Losses: s.Wins}
		ranking[one].against[p.Opponent], ranking[other].against[p.Player] = s, reversed
		ranking[one].total.Merge(s)
		ranking[other].total.Merge(reversed)
		for repeat, pairs := range p.Pairs {
			for opening, pair := range pairs {
				results = append(results, rating.Result{Player: one, Opponent: other, Score: pair.Score(), Repeat: repeat, Opening: opening, Duplicate: !sample.Admit(pair)})
			}
		}
	}
	if anchor = m.Anchor; anchor == nil {
		anchor = m.Players[rating.Anchor(len(m.Players), results)]
	}
	for i, elo := range rating.Ratings(len(m.Players), slices.Index(m.Players, anchor), results) {
		ranking[i].elo = elo
	}
	slices.SortStableFunc(ranking, func(a, b rated) int {
		return cmp.Or(cmp.Compare(b.elo.Mean, a.elo.Mean), cmp.Compare(b.total.WinRate(), a.total.WinRate()))
	})
	return ranking, anchor
}

// Table has a row for each player, from the strongest down.
func (m Match) Table() report.Table {
	ranking, anchor := m.rate()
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
