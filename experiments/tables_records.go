package experiments

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/report"
)

func (r *run) tabulateRecords() report.Table {
	t := report.Table{
		Name: recordsTable, Title: "Records",
		Note: fmt.Sprintf("Counts are of games, in the repeat with seed %d. An unfinished game has no result to learn from. "+
			"Overturned is the share of games whose result the correction changed.", r.seed),
		Columns: append(words("records"), whole("games"), whole("skipped"), whole("unfinished"),
			whole("training"), whole("validation"), whole("test"), single("overturned", report.Percent)),
	}
	for _, set := range r.records {
		games, parts, unfinished, skipped, overturned := r.gamesOf(set, 0), map[dataset.Part]int{}, 0, 0, math.NaN()
		for _, g := range games {
			parts[g.Part]++
			if _, _, known := g.Record.Outcome(); !known && !set.labelled() {
				unfinished++
			}
		}
		if set.files != nil {
			skipped = len(set.files.Skipped)
		}
		if set.corrected() {
			overturned = float64(r.gathered[set][0].overturned) / float64(len(games))
		}
		t.Rows = append(t.Rows, []report.Cell{
			report.Word(set.String()), report.Whole(len(games)), report.Whole(skipped), report.Whole(unfinished),
			report.Whole(parts[dataset.Training]), report.Whole(parts[dataset.Validation]), report.Whole(parts[dataset.Test]), report.Number(overturned),
		})
		if t.Note += fmt.Sprintf(" The set %s is %s.", set, set.describe()); set.source != "" && (set.parent == nil || set.source != set.parent.source) {
			t.Note += " Source: " + set.source + "."
		}
	}
	return t
}

func (r *run) tabulateSkippedGames() report.Table {
	t := report.Table{
		Name: skippedGamesTable, Title: "Skipped games",
		Columns: slices.Concat(words("records", "file"), []report.Column{whole("line"), whole("game")}, words("reason")),
	}
	for _, set := range r.records {
		if set.files == nil {
			continue
		}
		for _, bad := range set.files.Skipped {
			line := report.Word("") // a binary file has no lines
			if bad.Line > 0 {
				line = report.Whole(bad.Line)
			}
			t.Rows = append(t.Rows, []report.Cell{
				report.Word(set.String()), report.Word(filepath.ToSlash(bad.File)), line, report.Whole(bad.Game), report.Word(bad.Err.Error()),
			})
		}
	}
	return t
}
