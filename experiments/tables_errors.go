package experiments

import (
	"cmp"
	"math"
	"slices"

	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/stats"
)

const errorsNote = "Mean error is the mean distance between the predicted and the measured win rate. " +
	"Accuracy is the share of positions where both lie on the same side of 0.5."

var (
	examColumns     = words("model", "positions")
	meanErrorColumn = estimated("mean_error", report.Decimal)
	accuracyColumn  = estimated("accuracy", report.Percent)
)

func (e exam) row(cells ...report.Cell) []report.Cell {
	return append([]report.Cell{report.Word(e.model.String()), report.Word(e.set.String())}, cells...)
}

func examTable(name, title, note string, columns ...report.Column) report.Table {
	return report.Table{Name: name, Title: title, Note: note, Columns: slices.Concat(examColumns, columns)}
}

func (r repeated) meanErrorCell() report.Cell { return report.Estimate(r.share(errorSums.meanError)) }
func (r repeated) accuracyCell() report.Cell  { return report.Estimate(r.share(errorSums.accuracy)) }

func (r *run) tabulateErrors() report.Table {
	t := examTable(errorsTable, "Prediction error",
		errorsNote+" A stone-difference model's win rate comes from a sigmoid fitted to its training data; "+
			"stone error is the mean distance of its own output from the rollouts' mean stone difference.",
		meanErrorColumn, accuracyColumn, estimated("rms_error", report.Decimal), estimated("stone_error", report.Decimal))
	for _, e := range exams(r.models, r.sets) {
		sums := r.finalErrors(e)
		t.Rows = append(t.Rows, e.row(sums.meanErrorCell(), sums.accuracyCell(),
			report.Estimate(sums.share(errorSums.rmsError)), report.Estimate(meanOf(sums, errorSums.stoneError).Clamp(0, math.Inf(1)))))
	}
	return t
}

// tabulateErrorGaps compares models within each repeat, where they share their
// test positions, so that the luck of the test set drops out.
func (r *run) tabulateErrorGaps() report.Table {
	t := examTable(errorGapsTable, "Error beside the first model",
		"The gap is the model's mean error minus the reference's on the same positions: above 0, the reference predicts better. "+
			"Each interval stands alone, with no correction for the number of rows.",
		report.Column{Name: "reference"}, estimated("gap", report.Decimal))
	for _, e := range exams(r.models, r.sets) {
		reference := exam{r.models[0], e.set}
		if e == reference {
			continue
		}
		var gaps []float64
		for repeat, m := range r.measured[e] {
			gaps = append(gaps, m.final().meanError()-r.measured[reference][repeat].final().meanError())
		}
		t.Rows = append(t.Rows, e.row(report.Word(reference.model.String()), report.Estimate(stats.Mean(gaps))))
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

func (r *run) tabulateCurves(name, title, x string, curve func(exam) []errorsAt) report.Table {
	t := examTable(name, title, "", whole(x), meanErrorColumn, accuracyColumn)
	for _, e := range exams(r.models, r.sets) {
		for _, point := range curve(e) {
			t.Rows = append(t.Rows, e.row(report.Whole(point.x), point.meanErrorCell(), point.accuracyCell()))
		}
	}
	return t
}

func (r *run) tabulateChosen(spec *tableSpec) report.Table {
	t := examTable(spec.FileName(), spec.title, errorsNote, meanErrorColumn, accuracyColumn)
	hasPublished := slices.ContainsFunc(spec.rows, func(row tableRow) bool { return row.published != nil })
	if hasPublished {
		t.Columns = append(t.Columns, single("published_mean_error", report.Decimal), single("published_accuracy", report.Percent))
		t.Note += " " + publishedNote(spec.source)
	}
	for _, row := range spec.rows {
		sums := r.finalErrors(row.exam)
		cells := row.row(sums.meanErrorCell(), sums.accuracyCell())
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
