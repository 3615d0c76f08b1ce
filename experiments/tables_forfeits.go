package experiments

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
)

// forfeitCount is the games of a pairing that one player lost by one cause.
type forfeitCount struct {
	loser       string
	cause       game.Cause
	games       int
	firstDetail string
}

func (p *pairingResult) forfeits() (counts []forfeitCount) {
	if p.standing.Forfeits == 0 {
		return nil
	}
	for _, pair := range slices.Concat(p.repeats()...) {
		for _, record := range pair.Games {
			f := record.Forfeit
			if f == nil {
				continue
			}
			i := slices.IndexFunc(counts, func(c forfeitCount) bool { return c.loser == record.Players[f.Loser&1] && c.cause == f.Cause })
			if i < 0 {
				i, counts = len(counts), append(counts, forfeitCount{loser: record.Players[f.Loser&1], cause: f.Cause})
			}
			counts[i].games, counts[i].firstDetail = counts[i].games+1, cmp.Or(counts[i].firstDetail, f.Detail)
		}
	}
	return counts
}

func (r *run) tabulateForfeits() report.Table {
	t := report.Table{
		Name: forfeitsTable, Title: "Forfeits",
		Columns: slices.Concat(pairingColumns, words("loser", "cause"), []report.Column{whole("games"), {Name: "first_detail"}}),
		Note:    "These games count as losses, and have no stone difference. Each is saved as far as it went, with its cause.",
	}
	for _, p := range r.resultsOf(r.matches...) {
		for _, f := range p.forfeits() {
			t.Rows = append(t.Rows, p.row(report.Word(f.loser), report.Word(string(f.cause)), report.Whole(f.games), report.Word(f.firstDetail)))
		}
	}
	return t
}
