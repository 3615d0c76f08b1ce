package match

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

func (r Results) forfeitsTable() report.Table {
	t := report.Table{
		Name: "forfeits", Title: "Forfeits", Columns: pairingColumns.Text("loser", "cause").Count("games").Text("first_detail"),
		Note: "These games count as losses, and have no stone difference. Each is saved as far as it went, with its cause.",
	}
	type loss struct{ loser, cause string }
	for _, p := range r.of(r.all()...) {
		var losses []loss
		details := map[loss][]string{}
		for _, pair := range slices.Concat(p.Pairs()...) {
			for _, record := range pair.Games {
				if f := record.Forfeit; f != nil {
					l := loss{record.Players[f.Loser&1], string(f.Cause)}
					losses, details[l] = append(losses, l), append(details[l], f.Detail)
				}
			}
		}
		for _, l := range config.Distinct(losses) {
			t.Add(p.row(report.Word(l.loser), report.Word(l.cause), report.Whole(len(details[l])), report.Word(cmp.Or(details[l]...)))...)
		}
	}
	return t
}

func (r Results) adjudicationsTable() report.Table {
	t := report.Table{
		Name: "adjudications", Title: "Adjudicated games", Columns: pairingColumns.Text("cause").Count("wins", "draws", "losses"),
		Note: "The referee ended these games, by the players' scores (adjudication) or by their length (move_limit). " +
			"They count in the score, and have no stone difference. Figures are from the player's view.",
	}
	for _, p := range r.of(r.all()...) {
		for _, cause := range []game.Cause{game.ScoreAdjudication, game.MoveLimit} {
			var tally game.Tally
			for _, pair := range slices.Concat(p.Pairs()...) {
				for side, record := range pair.Games {
					if record.Cause == cause {
						tally.Add(pair.Outcome(game.Side(side)))
					}
				}
			}
			if tally.Games() > 0 {
				t.Add(p.row(report.Word(string(cause)), report.Whole(tally.Wins), report.Whole(tally.Draws), report.Whole(tally.Losses))...)
			}
		}
	}
	return t
}

// timeUse returns that of each player of some matches, over the games that count.
func (r Results) timeUse(matches ...*Match) (all []timeuse.Player) {
	for _, m := range matches {
		index := map[*Player]int{}
		for _, p := range m.players {
			index[p] = len(all)
			all = append(all, timeuse.Player{Match: m.String(), Name: p.String(), Spec: p.Spec})
		}
		for _, p := range r.played[m] {
			p.AddTimeUse([2]*timeuse.Player{&all[index[p.player]], &all[index[p.opponent]]})
		}
	}
	return all
}
