package experiments

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/report"
)

// The names of the tables that every run writes, if they have rows.
const (
	errorsTable          = "errors"
	errorGapsTable       = "error_gaps"
	errorsByRepeatTable  = "errors_by_repeat"
	errorByPlyTable      = "error_by_ply"
	learningCurvesTable  = "learning_curves"
	positionsTable       = "positions"
	sharedWeightsTable   = "shared_weights"
	matchesTable         = "matches"
	matchesByRepeatTable = "matches_by_repeat"
)

// These tables give way to a config's own of the same name.
const (
	recordsTable      = "records"
	skippedGamesTable = "skipped_games"
	fitsTable         = "fits"
	convergenceTable  = "convergence"
	errorByStageTable = "error_by_stage"
	planeWeightsTable = "plane_weights"
	strengthTable     = "strength"
	sprtTable         = "sprt"
	forfeitsTable     = "forfeits"
	claimsTable       = "claims"
	tuningTable       = "tuning"
	iterationsTable   = "iterations"
	updatesTable      = "updates"
	generationsTable  = "generations"
)

var standardTables = []string{
	errorsTable, errorGapsTable, errorsByRepeatTable, errorByPlyTable, learningCurvesTable,
	positionsTable, sharedWeightsTable, matchesTable, matchesByRepeatTable,
}

// tableLayout sorts a run's tables by how prominent they are.
type tableLayout struct{ headline, shown, linked []report.Table }

func (r *run) layOutTables() tableLayout {
	ofRecords := slices.DeleteFunc(slices.Clone(r.sets), func(set *positionSet) bool { return set.records == nil })
	l := tableLayout{
		headline: []report.Table{r.tabulateErrors(), r.tabulateIterations(iterationsTable, &tableSpec{title: "Iterations", models: r.comparingModels()})},
		shown:    []report.Table{r.tabulateErrorGaps(), r.tabulatePositions(), r.tabulateRecords(), r.tabulateFits(), r.tabulateTuning(), r.tabulateGenerations()},
		linked: []report.Table{
			r.tabulateErrorsByRepeat(), r.tabulateMatchesByRepeat(),
			r.tabulateCurves(errorByPlyTable, "Error by ply", "ply", measures[:2], r.sets, r.errorsByPly),
			r.tabulateCurves(learningCurvesTable, "Learning curves", "episodes", measures[:2], r.sets, r.learningCurve),
			r.tabulateCurves(errorByStageTable, "Error by stage", "first_ply", measures, ofRecords, r.errorsByStage),
			r.tabulateSharedWeights(), r.tabulatePlaneWeights(), r.tabulateConvergence(), r.tabulateUpdates(), r.tabulateSkippedGames(),
		},
	}
	played := r.layOutMatches()
	for _, tables := range []*[]report.Table{&l.headline, &l.shown, &l.linked, &played.headline, &played.linked} {
		*tables = slices.DeleteFunc(*tables, func(t report.Table) bool {
			return slices.ContainsFunc(r.tables, func(own *tableSpec) bool { return strings.EqualFold(t.Name, own.FileName()) })
		})
	}
	// A config with tables of its own has said what matters.
	if len(r.tables) > 0 {
		l.linked, l.headline, l.shown = slices.Concat(l.headline, l.shown[:1], l.linked), nil, l.shown[1:]
		for _, spec := range r.tables {
			l.headline = append(l.headline, r.tabulateChosen(spec))
		}
	}
	l = tableLayout{slices.Concat(l.headline, played.headline), l.shown, slices.Concat(played.linked, l.linked)}
	for _, tables := range []*[]report.Table{&l.headline, &l.shown, &l.linked} {
		*tables = slices.DeleteFunc(*tables, func(t report.Table) bool { return len(t.Rows) == 0 })
	}
	// With nothing tested or played, the records, fits, tuned weights and generations are the result.
	if len(l.headline) == 0 && (len(r.records) > 0 || slices.ContainsFunc(r.models, func(m *model) bool { return m.tuning != nil || m.climb != nil })) {
		l.headline, l.shown = l.shown, nil
	}
	return l
}

// layOutMatches only links to the table of all matches if each has its own, and to
// the tables of scans that have no title, unless nothing else was played.
func (r *run) layOutMatches() (l tableLayout) {
	place := func(t report.Table, prominent bool) {
		if prominent {
			l.headline = append(l.headline, t)
		} else {
			l.linked = append(l.linked, t)
		}
	}
	place(r.tabulateClaims(), true)
	for _, m := range r.tabled() {
		place(r.tabulateOwn(m), !m.isScan || m.title != "" || len(r.matches) == 0)
	}
	needed := slices.ContainsFunc(r.matches, func(m *match) bool { return !m.hasOwnTable() })
	place(r.tabulateMatches(), needed)
	place(r.tabulateStrength(), needed)
	place(r.tabulateSPRT(), true)
	place(r.tabulateForfeits(), true)
	for _, m := range r.matches {
		if len(m.players) > 2 {
			place(r.tabulateCross(m), !m.gauntlet || !m.hasOwnTable())
		}
	}
	return l
}

func words(names ...string) (columns []report.Column) {
	for _, name := range names {
		columns = append(columns, report.Column{Name: name})
	}
	return columns
}

func whole(name string) report.Column { return report.Column{Name: name, Format: report.Count} }

func single(name string, format report.Format) report.Column {
	return report.Column{Name: name, Format: format}
}

func estimated(name string, format report.Format) report.Column {
	return report.Column{Name: name, Format: format, Interval: true}
}

func (r *run) tabulatePositions() report.Table {
	t := report.Table{
		Name: positionsTable, Title: "Test positions",
		Note:    "Count is over all repeats. Baseline error is the mean error of always predicting 0.5.",
		Columns: append(words("positions", "games"), whole("count"), whole("rollouts"), estimated("baseline_error", report.Decimal)),
	}
	for _, set := range r.sets {
		size := 0
		for _, positions := range r.labelled[set] {
			size += len(positions)
		}
		baseline := meanOf(r.labelled[set], func(positions []testPosition) float64 {
			return meanOf(positions, func(p testPosition) float64 { return math.Abs(p.winRate - 0.5) }).Mean
		})
		t.Rows = append(t.Rows, []report.Cell{
			report.Word(set.String()), report.Word(set.describeGames()),
			report.Whole(size), report.Whole(set.rollouts), report.Estimate(baseline.Clamp(0, 1)),
		})
	}
	return t
}

func (r *run) tabulateSharedWeights() report.Table {
	t := report.Table{
		Name: sharedWeightsTable, Title: "Shared weights",
		Columns: append(words("model", "plane"), whole("stage"), estimated("weight", report.Decimal), estimated("normalised", report.Decimal)),
	}
	for _, m := range r.models {
		for _, w := range r.weightsOf(m) {
			t.Rows = append(t.Rows, []report.Cell{
				report.Word(m.String()), report.Word(w.Plane), report.Whole(w.Stage + 1),
				report.Estimate(w.shared), report.Estimate(w.normalised),
			})
		}
	}
	return t
}
