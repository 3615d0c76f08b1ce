// Package compare sets a run's comparisons side by side: paired ones across a sweep, for Elo and for
// errors, and all of them in forest plots.
package compare

import (
	"math"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Results is what there is to compare.
type Results struct {
	Matches match.Results
	Errors  *measure.Errors
}

// Tables has rows only for the matches that are paired or have a precision target.
func (r Results) Tables(matches []*match.Match, sets []*data.Positions) section.Tables {
	paired := config.Filter(matches, (*match.Match).Paired)
	return section.Tables{Headline: []report.Table{r.eloTable(paired)}, Shown: []report.Table{r.errorsTable(paired, sets), r.precisionTable(matches)}}
}

var pairedColumns = report.Columns{}.Text("match", "setting", "player", "opponent")

func row(c match.Comparison, cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Word(c.Match.Section), report.Word(c.Setting.Choices()), report.Word(c.Names[0]), report.Word(c.Names[1])}, cells...)
}

func (r Results) eloTable(paired []*match.Match) report.Table {
	t := report.Table{
		Name: "comparisons", Title: "Paired comparisons",
		Columns: pairedColumns.Count("repeats", "games").Estimate(report.Elo, "elo").Number(report.PValue, "holm_p").Text("verdict").
			Optional(report.Columns{}.Number(report.Tenths, "margin").Text("equivalent").Count("games_to_decide")).Number(report.Percent, "first_player_wins"),
		Note: "Elo is the player's lead over the opponent of the same setting, with the same seeds and openings. " + r.Matches.VerdictNote(paired...) +
			r.Matches.ToDecideNote(paired...) + " " + r.Matches.Conditions(paired...),
	}
	for _, c := range r.Matches.Comparisons(paired...) {
		t.Add(row(c, report.Whole(c.Size.Repeats), report.Whole(c.Games()), report.Estimate(rating.Elo(c.Score)), c.HolmP, c.VerdictCell,
			report.Positive(c.Margin), report.Word(string(c.Equivalence)), report.WholeOrBlank(c.ToDecide.Total()), report.Number(c.FirstPlayerWins()))...)
	}
	return t
}

// pairedGap is the gap in error between the models of a pairing.
type pairedGap struct {
	match.Comparison
	measure.Gap
}

// gapsOf takes two models once in each section, though a sweep of the search may have them meet again.
func (r Results) gapsOf(matches []*match.Match, sets []*data.Positions, metric measure.Metric) (gaps []pairedGap) {
	for _, c := range r.Matches.Comparisons(matches...) {
		c.Setting = c.Setting.Without(c.Match.Keys()...)
		if c.Models[0] == nil || slices.ContainsFunc(gaps, func(g pairedGap) bool { return g.Match.Section == c.Match.Section && g.Models == c.Models }) {
			continue
		}
		for _, set := range sets {
			gaps = append(gaps, pairedGap{c, measure.Gap{Evaluation: measure.Evaluation{Model: c.Models[0], Set: set}, Reference: c.Models[1], Metric: metric}})
		}
	}
	return gaps
}

func (r Results) errorsTable(paired []*match.Match, sets []*data.Positions) report.Table {
	t := report.Table{
		Name: "paired_errors", Title: "Paired errors",
		Columns: pairedColumns.Text("positions").Number(report.Decimal, "player_error", "opponent_error").Estimate(report.Decimal, "gap"),
		Note: "The gap is the player's mean error in win rate minus the opponent's, on the same positions: below 0, the player predicts better. " +
			"Each interval stands alone, with no correction for the number of rows.",
	}
	for _, g := range r.gapsOf(paired, sets, measure.MeanError) {
		own, other := r.Errors.Final(g.Evaluation, g.Metric), r.Errors.Final(measure.Evaluation{Model: g.Reference, Set: g.Set}, g.Metric)
		t.Add(row(g.Comparison, report.Name(g.Set), report.Number(own.Mean), report.Number(other.Mean), report.Estimate(r.Errors.Gap(g.Gap)))...)
	}
	return t
}

func (r Results) precisionTable(matches []*match.Match) report.Table {
	t := report.Table{
		Name: "precision", Title: "Precision",
		Columns: pairedColumns.Number(report.Tenths, "target", "reached").Count("repeats", "games_a_repeat").Number(report.Rounded, "seed_deviation").Number(report.Percent, "seed_share"),
		Note: "Target and reached are how far the interval extends from the lead, in Elo. The seed deviation is the standard deviation of the lead " +
			"from one seed's models to the next, in Elo, and the seed share the part of the final variance that it causes; the rest is the luck of games.",
	}
	for _, c := range r.Matches.Comparisons(config.Filter(matches, func(m *match.Match) bool { return m.Precision() != nil })...) {
		deviation, share := math.NaN(), math.NaN()
		if v := c.Variance(c.Size); c.Size.Repeats > 1 {
			deviation, share = math.Sqrt(v.Seed)*rating.EloPerScore(c.Score.Mean), v.Seed/float64(c.Size.Repeats)/v.Of(c.Size)
		}
		t.Add(row(c, report.Number(c.Match.Precision().Elo), report.Number(c.HalfWidth()), report.Whole(c.Size.Repeats), report.Whole(c.Size.Games), report.Number(deviation), report.Number(share))...)
	}
	return t
}
