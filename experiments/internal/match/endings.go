package match

import (
	"github.com/evallab/evallab/experiments/internal/match/timeuse"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
)

func (r Results) forfeitsTable() report.Table {
	t := report.Table{
		Name: "forfeits", Title: "Forfeits", Columns: pairingColumns.Text("loser", "cause").Count("games").Text("first_detail"),
		Note: "These games count as losses, and have no stone difference. Each is saved as far as it went, with its cause.",
	}
	for _, p := range r.of(r.all()...) {
		for _, f := range p.Forfeits() {
			t.Add(p.row(report.Word(f.Loser), report.Word(string(f.Cause)), report.Whole(f.Games), report.Word(f.FirstDetail))...)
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
			if tally := p.EndedBy(cause); tally.Games() > 0 {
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
			all = append(all, timeuse.Player{Match: m.String(), Name: p.String(), Spec: p.Spec, Show: m.showTime})
		}
		for _, p := range r.played[m] {
			p.AddTimeUse([2]*timeuse.Player{&all[index[p.player]], &all[index[p.opponent]]})
		}
	}
	return all
}
