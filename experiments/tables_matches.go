package experiments

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/report"
)

var (
	pairingColumns  = words("match", "player", "opponent")
	standingColumns = []report.Column{
		whole("wins"), whole("draws"), whole("losses"), estimated("score", report.Percent),
		single("stone_diff", report.Decimal), whole("distinct_pairs"), {Name: "repeatable"}, whole("distinct_games"), whole("forfeits"),
	}
)

func (p *pairing) row(cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Word(p.match.String()), report.Word(p.player.String()), report.Word(p.opponent.String())}, cells...)
}

func (p *pairing) repeatableCell() report.Cell {
	if p.repeatable() {
		return report.Word("yes")
	}
	return report.Word("no")
}

func (p *pairing) standingCells(s arena.Standing) []report.Cell {
	return []report.Cell{
		report.Whole(s.Wins), report.Whole(s.Draws), report.Whole(s.Losses), report.Estimate(s.Score),
		report.Number(s.StoneDiff()), report.Whole(s.DistinctPairs), p.repeatableCell(), report.Whole(s.DistinctGames), report.Whole(s.Forfeits),
	}
}

func (r *run) tabulateMatches() report.Table {
	t := report.Table{Name: matchesTable, Title: "Matches", Columns: slices.Concat(pairingColumns, standingColumns), Note: r.scoreNote(r.matches...)}
	for _, result := range r.resultsOf(r.matches...) {
		t.Rows = append(t.Rows, result.row(result.standingCells(result.standing)...))
	}
	return t
}

// scoreNote says how some matches were played and scored.
func (r *run) scoreNote(matches ...*match) string {
	note := "Figures are from the player's view, over all repeats, and a draw is half a win. " +
		"Each opening is played from both sides, and the score's 95% interval takes each distinct pair of games as one sample."
	if r.repeats > 1 {
		note += " It also covers the spread between repeats."
	}
	if slices.ContainsFunc(r.resultsOf(matches...), func(p *pairingResult) bool { return !p.repeatable() }) {
		note += " A row is not repeatable if a player is limited by the clock or is an outside engine."
	}
	sentences := []string{note}
	for _, m := range matches {
		sentences = append(sentences, fmt.Sprintf("In %s, after %s, %s.", m, m.openings.describe(), strings.Join(m.describePlayers(), "; ")))
		for _, doubt := range r.doubtsAbout(m) {
			sentences = append(sentences, strings.ToUpper(doubt[:1])+doubt[1:]+".")
		}
	}
	return strings.Join(sentences, " ")
}

func (r *run) tabulateMatchesByRepeat() report.Table {
	t := report.Table{
		Name: matchesByRepeatTable, Title: "Matches of each repeat",
		Columns: slices.Concat(pairingColumns, []report.Column{whole("seed")}, standingColumns),
	}
	for _, result := range r.resultsOf(r.matches...) {
		for repeat, pairs := range result.repeats() {
			t.Rows = append(t.Rows, append(result.row(report.Whole(r.seedOf(repeat))), result.standingCells(arena.Score(pairs))...))
		}
	}
	return t
}

// ifTested returns the cell of a p-value.
func (p *pairingResult) ifTested(value float64) report.Cell {
	if !p.tested() {
		value = math.NaN()
	}
	return report.Number(value)
}

func (p *pairingResult) verdictCell() report.Cell {
	if p.match.test != nil {
		return report.Word("see SPRT")
	}
	return report.Word(p.match.word(p.verdict()))
}

func (r *run) tabulateStrength() report.Table {
	t := report.Table{
		Name: strengthTable, Title: "Which is stronger",
		Columns: append(slices.Clone(pairingColumns), estimated("elo", report.Elo), single("los", report.Percent),
			single("p_value", report.Chance), single("holm_p", report.Chance), report.Column{Name: "verdict"}),
		Note: "Elo is the player's lead, and only a bound after a score of 100% or 0%. " +
			"LOS is the likelihood that the player is the stronger. The p-value is two-sided, for equal strength. " + r.verdictNote(r.matches...),
	}
	for _, p := range r.resultsOf(r.matches...) {
		s := p.standing
		t.Rows = append(t.Rows, p.row(report.Estimate(rating.Elo(s.Score)), report.Number(s.LOS()), p.ifTested(s.P), p.ifTested(p.holmP), p.verdictCell()))
	}
	return t
}

func (r *run) verdictNote(matches ...*match) string {
	var families []string
	for _, m := range matches {
		if family := fmt.Sprintf("%s (%s)", m.family, count(r.familySizes[m.family], "test")); r.familySizes[m.family] > 0 && !slices.Contains(families, family) {
			families = append(families, family)
		}
	}
	note := "A verdict needs a p-value below 0.05 after Holm's correction; the intervals are not corrected."
	if families != nil {
		note += " Corrected together: " + strings.Join(families, "; ") + "."
	}
	if slices.ContainsFunc(r.resultsOf(matches...), func(p *pairingResult) bool { return !p.standing.Testable() }) {
		note += " A row with only one distinct pair of games, or only games lost by faults, is not tested."
	}
	if slices.ContainsFunc(matches, func(m *match) bool { return m.test != nil }) {
		note += " Early stopping tends to exaggerate a row's figures, so only its SPRT gives a verdict."
	}
	return note
}

func (r *run) tabulateSPRT() report.Table {
	t := report.Table{
		Name: sprtTable, Title: "Sequential tests",
		Columns: append(slices.Clone(pairingColumns), whole("seed"), single("elo0", report.Decimal), single("elo1", report.Decimal),
			single("alpha", report.Percent), single("beta", report.Percent), whole("games"), report.Column{Name: "pentanomial"},
			single("llr", report.Decimal), single("lower", report.Decimal), single("upper", report.Decimal), report.Column{Name: "decision"}),
		Note: "A generalised SPRT in logistic Elo on the pentanomial model, which counts distinct pairs of games by the player's points in both, from 0 to 2. " +
			"H0 is that the player leads by elo0, and H1 by elo1. Alpha is the chance to accept H1 if H0 is true, and beta the reverse. " +
			"A test ends when its log-likelihood ratio leaves the bounds, or undecided when the games run out. Each repeat has its own.",
	}
	for _, p := range r.resultsOf(r.matches...) {
		for repeat := 0; p.match.test != nil && repeat < r.repeats; repeat++ {
			test, state := p.match.test, p.series[repeat].Test()
			lower, upper := test.Bounds()
			t.Rows = append(t.Rows, p.row(report.Whole(r.seedOf(repeat)), report.Number(test.Elo0), report.Number(test.Elo1),
				report.Number(test.Alpha), report.Number(test.Beta), report.Whole(2*len(p.series[repeat].Pairs())), report.Word(strings.Trim(fmt.Sprint(state.Counts), "[]")),
				report.Number(state.LLR), report.Number(lower), report.Number(upper), report.Word(string(state.Decision))))
		}
	}
	return t
}
