package experiments

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

var examColumns = words("model", "positions")

func (e exam) row(cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Word(e.model.String()), report.Word(e.set.String())}, cells...)
}

func examTable(name, title, note string, columns ...report.Column) report.Table {
	return report.Table{Name: name, Title: title, Note: note, Columns: slices.Concat(examColumns, columns)}
}

func (r *run) errorRow(e exam, shown measureList) []report.Cell {
	return e.row(shown.cells(func(m measure) stats.Estimate { return r.finalError(e, m) })...)
}

func (r *run) tabulateErrors() report.Table {
	shown := measureList{meanError, accuracy, rmsError, stoneError}
	note := shown[:2].note() + " A stone-difference model's win rate comes from a sigmoid fitted to its training data; " +
		"stone error is the mean distance of its own output from the rollouts' mean stone difference."
	if len(r.records) > 0 {
		note = shown.note() + " A stone-difference model's win rate comes from a sigmoid that no test position went into."
	}
	t := examTable(errorsTable, "Prediction error", note, shown.columns()...)
	for _, e := range exams(r.models, r.sets) {
		t.Rows = append(t.Rows, r.errorRow(e, shown))
	}
	return t
}

func (r *run) tabulateErrorGaps() report.Table {
	t := examTable(errorGapsTable, "Error beside the first model",
		"The gap is the model's mean error minus the reference's on the same positions: above 0, the reference predicts better. "+
			"Each interval stands alone, with no correction for the number of rows.",
		report.Column{Name: "reference"}, estimated("gap", report.Decimal))
	for _, e := range exams(r.models, r.sets) {
		if reference := r.models[0]; e.model != reference {
			t.Rows = append(t.Rows, e.row(report.Word(reference.String()), report.Estimate(r.errorGap(e, reference, meanError))))
		}
	}
	return t
}

func (r *run) tabulateErrorsByRepeat() report.Table {
	t := examTable(errorsByRepeatTable, "Prediction error of each repeat", "", whole("seed"),
		single("mean_error", report.Decimal), single("accuracy", report.Percent),
		single("rms_error", report.Decimal), single("stone_error", report.Decimal))
	for _, e := range exams(r.models, r.sets) {
		for repeat, sums := range r.finalErrors(e) {
			t.Rows = append(t.Rows, e.row(report.Whole(r.seedOf(repeat)), report.Number(sums.meanError()),
				report.Number(sums.accuracy()), report.Number(sums.rmsError()), report.Number(sums.stoneError())))
		}
	}
	return t
}

func (r *run) tabulateCurves(name, title, x string, shown measureList, sets []*positionSet, curve func(exam) []errorsAt) report.Table {
	t := examTable(name, title, "", append([]report.Column{whole(x)}, shown.columns()...)...)
	for _, e := range exams(r.models, sets) {
		for _, point := range curve(e) {
			t.Rows = append(t.Rows, e.row(append([]report.Cell{report.Whole(point.x)}, shown.cells(point.estimate)...)...))
		}
	}
	return t
}

func (r *run) tabulateChosen(spec *tableSpec) report.Table {
	switch spec.kind {
	case weightsKind:
		return r.tabulateWeights(spec)
	case iterationsKind:
		return r.tabulateIterations(spec.FileName(), spec)
	default:
		return r.tabulateChosenErrors(spec)
	}
}

func (r *run) tabulateChosenErrors(spec *tableSpec) report.Table {
	t := examTable(spec.FileName(), spec.title, spec.measures.note(), spec.measures.columns()...)
	if first := spec.measures[0]; spec.reference != nil {
		t.Columns = append(t.Columns, estimated("gap", first.format))
		t.Note += fmt.Sprintf(" The gap is the model's %s minus that of %s on the same positions.", strings.ReplaceAll(first.name, "_", " "), spec.reference)
	}
	hasPublished := slices.ContainsFunc(spec.rows, func(row tableRow) bool { return row.published != nil })
	if hasPublished {
		t.Columns = append(t.Columns, single("published_mean_error", report.Decimal), single("published_accuracy", report.Percent))
		t.Note += " " + publishedNote(spec.source)
	}
	for _, row := range spec.rows {
		cells := r.errorRow(row.exam, spec.measures)
		if spec.reference != nil {
			gap := report.Number(math.NaN())
			if row.model != spec.reference {
				gap = report.Estimate(r.errorGap(row.exam, spec.reference, spec.measures[0]))
			}
			cells = append(cells, gap)
		}
		if hasPublished {
			published := cmp.Or(row.published, &publishedErrors{math.NaN(), math.NaN()})
			cells = append(cells, report.Number(published.meanError), report.Number(published.accuracy))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func publishedNote(source string) string {
	return "What is marked published was not measured here: the config quotes it from " + source + "."
}
