package match

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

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
		Columns: pairingColumns.Estimate(report.Elo, "elo").Number(report.Percent, "los").Number(report.PValue, "p_value", "holm_p").Text("verdict").
			Optional(report.Columns{}.Number(report.Tenths, "margin").Text("equivalent").Count("repeats_to_decide", "games_to_decide")),
		Note: "Elo is the player's lead, and only a bound after a score of 100% or 0%. " +
			"LOS is the likelihood that the player is the stronger. The p-value is two-sided, for equal strength. " + r.VerdictNote(r.matches...) + r.ToDecideNote(r.matches...),
	}
	for _, p := range r.of(r.matches...) {
		s, toDecide := p.standing, r.toDecide(p)
		t.Add(p.row(report.Estimate(rating.Elo(s.Score)), report.Number(s.LOS()), p.ifTested(s.P), p.ifTested(p.holmP), p.verdictCell(),
			report.Positive(p.match.margin), report.Word(string(p.equivalence())), report.WholeOrBlank(toDecide.Repeats), report.WholeOrBlank(toDecide.Total()))...)
	}
	return t
}

// ToDecideNote is a sentence to append to a note, or "" if no pairing of some matches has games to decide.
func (r Results) ToDecideNote(matches ...*Match) string {
	if !slices.ContainsFunc(r.of(matches...), func(p *result) bool { return r.toDecide(p).Repeats > 0 }) {
		return ""
	}
	return " The games to decide, counting those played, would settle an unclear row four times in five if its lead is as measured."
}

// toDecide is zero for a pairing that is decided, is not tested, or is too even for any number of games.
func (r Results) toDecide(p *result) arena.Size {
	if !p.tested() || p.verdict() != arena.Unclear || p.equivalence() == arena.Equivalent {
		return arena.Size{}
	}
	return p.standing.ToDecide(p.playedSize(), p.match.margin, r.familySizes[p.match.family])
}

// playedSize differs from the size that was asked for only in an interim report.
func (p *result) playedSize() arena.Size {
	return arena.Size{Repeats: len(p.Pairs()), Games: p.standing.Games() / len(p.Pairs())}
}

// VerdictNote says how the verdicts of some matches were reached.
func (r Results) VerdictNote(matches ...*Match) string {
	var families section.Phrases
	for _, m := range matches {
		families.AddIf(r.familySizes[m.family] > 0, "%s (%s)", m.family, section.Count(r.familySizes[m.family], "test"))
	}
	note := section.Phrases{"A verdict needs a p-value below 0.05 after Holm's correction; the intervals are not corrected."}
	note.AddIf(families != nil, "Corrected together: %s.", strings.Join(config.Distinct(families), "; "))
	note.AddIf(slices.ContainsFunc(matches, func(m *Match) bool { return m.precision != nil && r.Repeats > 1 }),
		"After a precision target, Holm's p also allows for having stopped when the interval was narrow.")
	note.AddIf(slices.ContainsFunc(matches, func(m *Match) bool { return m.margin > 0 }),
		"Equivalent says whether the lead lies within the margin, by two one-sided tests with the same correction.")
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
		for repeat := 0; p.match.test != nil && repeat < len(p.Pairs()); repeat++ {
			test, state := p.match.test, p.Repeats[repeat].Test()
			lower, upper := test.Bounds()
			t.Add(p.row(report.Whole(r.Seed(repeat)), report.Number(test.Elo0), report.Number(test.Elo1),
				report.Number(test.Alpha), report.Number(test.Beta), report.Whole(2*len(p.Repeats[repeat].Pairs())), report.Word(strings.Trim(fmt.Sprint(state.Counts), "[]")),
				report.Number(state.LLR), report.Number(lower), report.Number(upper), report.Word(string(state.Decision)))...)
		}
	}
	return t
}
