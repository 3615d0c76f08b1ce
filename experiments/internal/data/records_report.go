package data

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/report"
)

// Describe says where the games come from.
func (r *Records) Describe() string {
	var parts section.Phrases
	switch {
	case r.parent != nil:
		parts = append(parts, "the games of "+r.parent.String())
	case r.ladder != nil:
		parts = append(parts, "the last "+section.Count(r.games, "game")+" of "+r.ladder.String()+", with their labels")
	case r.files != nil:
		parts = append(parts, section.Count(len(r.files.Games), "game")+" from "+section.Count(len(r.files.Checksums), "file"))
	case r.player.Kind == play.Random:
		parts = append(parts, section.Count(r.games, "random game"))
	default:
		parts = append(parts, fmt.Sprintf("%s by (%s) after %d random plies", section.Count(r.games, "game"), describePlayer(r.player, r.model), r.randomPlies))
	}
	parts.AddIf(r.player.Engine != nil, "which is not repeatable")
	parts.AddIf(r.describeFilter() != "", "kept if %s", r.describeFilter())
	parts.AddIf(r.sample < 1, "a sample of %v", r.sample)
	parts.AddIf(r.searchEmpties > 0, "replayed from %d empties by (%s)", r.searchEmpties, describePlayer(r.corrector()))
	parts.AddIf(r.searchEmpties == 0 && r.solveEmpties > 0, "replayed perfectly from %d empties", r.solveEmpties)
	return parts.String()
}

func describePlayer(player play.Spec, m Model) string {
	if m == nil {
		return player.Describe()
	}
	return player.Describe("model " + m.String())
}

func (r *Records) describeFilter() string {
	var parts section.Phrases
	parts.AddIf(r.filter.MinPlies > 0, "at least %s long", section.Plies(r.filter.MinPlies))
	parts.AddIf(r.filter.MaxPlies > 0, "at most %s long", section.Plies(r.filter.MaxPlies))
	parts.AddIf(r.filter.MinRating > 0, "between players known to be rated %v or more", r.filter.MinRating)
	var losses []string
	for _, kind := range r.leaveOut {
		losses = append(losses, lostHow(kind))
	}
	parts.AddIf(losses != nil, "not lost %s", strings.Join(losses, " or "))
	return strings.Join(parts, " and ")
}

func lostHow(kind dataset.Forfeit) string {
	if kind == dataset.OnTime {
		return "on time"
	}
	return "by " + string(kind)
}

// RecordsTables counts the games of each set, and lists those that could not be read.
func (e Env) RecordsTables(sets []*Records) (counts, skipped report.Table) {
	counts = report.Table{
		Name: "records", Title: "Records",
		Note: fmt.Sprintf("Counts are of games, in the repeat with seed %d. An unfinished game has no result to learn from. "+
			"Overturned is the share of games whose result the correction changed.", e.Seed(0)),
		Columns: report.Columns{}.Text("records").Count("games", "skipped", "unfinished", "training", "validation", "test").Number(report.Percent, "overturned"),
	}
	skipped = report.Table{Name: "skipped_games", Title: "Skipped games", Columns: report.Columns{}.Text("records", "file").Count("line", "game").Text("reason")}
	for _, set := range sets {
		games, parts, unfinished, overturned := e.Games(set, 0), map[dataset.Part]int{}, 0, math.NaN()
		for _, g := range games {
			parts[g.Part]++
			if _, _, known := g.Record.Outcome(); !known && !set.Labelled() {
				unfinished++
			}
		}
		if set.corrected() {
			overturned = float64(e.Datasets[set][0].overturned) / float64(len(games))
		}
		unread := cmp.Or(set.files, &dataset.Collection{}).Skipped
		counts.Add(report.Name(set), report.Whole(len(games)), report.Whole(len(unread)), report.Whole(unfinished),
			report.Whole(parts[dataset.Training]), report.Whole(parts[dataset.Validation]), report.Whole(parts[dataset.Test]), report.Number(overturned))
		counts.Note += fmt.Sprintf(" The set %s is %s.", set, set.Describe())
		if set.source != "" && (set.parent == nil || set.source != set.parent.source) {
			counts.Note += " Source: " + set.source + "."
		}
		for _, bad := range unread {
			line := report.Word("") // a binary file has no lines
			if bad.Line > 0 {
				line = report.Whole(bad.Line)
			}
			skipped.Add(report.Name(set), report.Word(filepath.ToSlash(bad.File)), line, report.Whole(bad.Game), report.Word(bad.Err.Error()))
		}
	}
	e.addForfeits(&counts, sets)
	return counts, skipped
}

// addForfeits adds columns to the table of records, if any set has such games or leaves them out.
func (e Env) addForfeits(counts *report.Table, sets []*Records) {
	if !slices.ContainsFunc(sets, func(set *Records) bool { return len(set.leaveOut) > 0 || len(e.Datasets[set][0].forfeits) > 0 }) {
		return
	}
	columns := report.Columns(counts.Columns)
	for _, kind := range dataset.Forfeits() {
		columns = columns.Count(strings.ReplaceAll("lost "+lostHow(kind), " ", "_"))
	}
	counts.Columns = columns.Count("left_out")
	for i, set := range sets {
		d := e.Datasets[set][0]
		for _, kind := range dataset.Forfeits() {
			counts.Rows[i] = append(counts.Rows[i], report.Whole(d.forfeits[kind]))
		}
		counts.Rows[i] = append(counts.Rows[i], report.Whole(d.leftOut))
	}
	counts.Note += " The result of a game lost on time, by a foul, by disconnection or by default says little about its positions." +
		" The key leave_out drops such games, which are then counted as lost and as left out, but not among the games."
}
