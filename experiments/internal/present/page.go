// Package present is the sections that choose what a report shows, [table] and [plot], and the files of a run.
package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/compare"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/report/findings"
)

// Scope is what those sections can name.
type Scope struct {
	Kinds          []*learn.Kind
	Models         []*learn.Model
	Records        []*data.Records
	Sets           []*data.Positions
	Matches, Scans []*match.Match
	Tables         []*Table
	Plots          []*Plot
	// Lead names the plot under the finding, or is empty to have one chosen.
	Lead string
}

// Results is what the steps found.
type Results struct {
	Data    data.Env
	Models  learn.Results
	Errors  *measure.Errors
	Matches match.Results
}

func (r Results) compared() compare.Results {
	return compare.Results{Matches: r.Matches, Errors: r.Errors}
}

// ComparisonTables returns those that set matches side by side.
func (s *Scope) ComparisonTables(r Results) section.Tables {
	return r.compared().Tables(s.Matches, s.Sets)
}

// Fill adds the results to a page, and returns the tables that lead it.
func (s *Scope) Fill(page *report.Page, r Results, shownGames int) (headline []report.Table) {
	tables := s.layOut(r)
	page.Summary, page.Tables, page.Appendix = s.summary(r.Data.Game, r.Data.Seeds), slices.Concat(tables.Headline, tables.Shown), tables.Linked
	page.Question = cmp.Or(page.Question, s.question())
	for _, p := range s.leadFirst() {
		d := &section.Drawing{Seeds: r.Data.Seeds}
		f := p.kind.draw(d, p, r)
		f.Name, f.Title, f.Caption = p.name, cmp.Or(p.title, f.Title), f.Caption+d.Cuts
		page.Figures = append(page.Figures, f)
	}
	written := findings.Tables{}
	for _, t := range slices.Concat(page.Tables, page.Appendix) {
		written[t.Name] = t.Records()
	}
	page.Finding = written.Finding()
	page.Replays, page.SavedGames = r.Matches.Saved().Replays(shownGames, r.Models)
	return tables.Headline
}

func (s *Scope) summary(g game.Game, seeds section.Seeds) string {
	summary := fmt.Sprintf("Game: %s; %s. ", g.Name(), seeds.Describe())
	hasIntervals := len(s.Matches)+len(s.Scans) > 0 || slices.ContainsFunc(s.Models, func(m *learn.Model) bool { return m.HasIntervals })
	switch single := seeds.Repeats == 1; {
	case single && len(s.Sets) == 0 && hasIntervals:
		return summary + "Brackets hold 95% intervals, which leave out the luck of any training; set repeats to cover that too."
	case single && len(s.Records) > 0:
		return summary + "Errors on records have 95% intervals over the test games, which leave out the luck of training; set repeats to cover that too."
	case single:
		return summary + "Errors from one seed have no interval; set repeats to get one."
	case len(s.Records) > 0:
		summary += "Each repeat splits the records anew. "
	}
	summary += "Each repeat has its own models, test positions and openings. "
	if slices.ContainsFunc(s.Matches, func(m *match.Match) bool { return m.Precision() != nil }) {
		summary += "A match with a precision target goes on to further seeds. "
	}
	return summary + "Figures are means, with 95% intervals in brackets."
}

// layOut puts all tables in order. One gives way to the config's own of the same name.
func (s *Scope) layOut(r Results) section.Tables {
	errs, played := r.Errors.Tables(len(s.Records) > 0), r.Matches.Tables()
	records, skipped := r.Data.RecordsTables(s.Records)
	last := len(played.Linked) - 1 // the two tables of each repeat stand together
	all := section.Tables{
		Headline: errs.Headline, Shown: append(errs.Shown, records),
		Linked: slices.Concat(errs.Linked[:1], played.Linked[last:], errs.Linked[1:], r.Models.WeightTables()),
	}
	for _, k := range s.Kinds {
		if k.Tables != nil {
			all.Add(k.Tables(r.Models.OfKind(k)))
		}
	}
	// A config with tables of its own has said what matters.
	if len(s.Tables) > 0 {
		all = section.Tables{Shown: all.Shown[1:], Linked: slices.Concat(all.Headline, all.Shown[:1], all.Linked)}
	}
	var own []report.Table
	for _, t := range s.Tables {
		own = append(own, t.tabulate(r))
	}
	keep := func(lists ...[]report.Table) []report.Table {
		return config.Filter(slices.Concat(lists...), func(t report.Table) bool {
			return len(t.Rows) > 0 && !slices.ContainsFunc(own, func(o report.Table) bool { return strings.EqualFold(t.Name, o.Name) })
		})
	}
	// Paired comparisons lead, and with them the errors of single models are detail.
	compared := s.ComparisonTables(r)
	if len(keep(compared.Headline)) > 0 {
		all.Headline, all.Shown = nil, slices.Concat(all.Headline, all.Shown)
	}
	all = section.Tables{Headline: slices.Concat(keep(compared.Headline), own, keep(all.Headline, played.Headline)), Shown: keep(compared.Shown, all.Shown), Linked: keep(played.Linked[:last], all.Linked, []report.Table{skipped})}
	// With nothing tested or played, the records and the learners' tables are the result.
	if len(all.Headline) == 0 && slices.ContainsFunc(all.Shown, func(t report.Table) bool { return t.Name != "positions" }) {
		all.Headline, all.Shown = all.Shown, nil
	}
	return all
}
