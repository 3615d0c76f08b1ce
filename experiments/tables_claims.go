package experiments

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/report"
)

// What our games make of a published claim that one player is the stronger.
const (
	claimHolds    = "holds"
	claimReversed = "reversed"
	claimNotShown = "not shown"
)

// claim is empty if none was made.
func (p *pairingResult) claim() string {
	switch {
	case !p.published.claims():
		return ""
	case p.verdict() == arena.Unclear:
		return claimNotShown
	case p.verdict() == p.published.verdict:
		return claimHolds
	default:
		return claimReversed
	}
}

func (r *run) tabulateClaims() report.Table {
	t := report.Table{
		Name: claimsTable, Title: "Published claims",
		Columns: slices.Concat(words("table"), []report.Column{whole("claims"), whole("same_on_both_sides")}, words("hold", "reversed", "not_shown")),
		Note: "A claim is a published verdict that a player is stronger or weaker, or that a term is medicine or poison. " +
			"It holds if ours is the same after Holm's correction, is reversed if ours is the opposite, and is otherwise not shown. " +
			"Same on both sides counts those that our games repeat by the rule of more wins with each colour, which is no test.",
	}
	for _, m := range r.tabled() {
		claims, repeated, names := 0, 0, map[string][]string{}
		for _, p := range r.played[m] {
			if !p.published.claims() {
				continue
			}
			if claims++; arena.OnBothSides(p.standing.BySide) == p.published.verdict {
				repeated++
			}
			name := fmt.Sprintf("%s is %s", p.player, m.word(p.published.verdict))
			if !m.isScan {
				name += " than " + p.opponent.String()
			}
			names[p.claim()] = append(names[p.claim()], name)
		}
		list := func(outcome string) report.Cell { return report.Word(strings.Join(names[outcome], "; ")) }
		if claims > 0 {
			t.Rows = append(t.Rows, []report.Cell{
				report.Word(m.heading()), report.Whole(claims), report.Whole(repeated), list(claimHolds), list(claimReversed), list(claimNotShown),
			})
		}
	}
	return t
}
