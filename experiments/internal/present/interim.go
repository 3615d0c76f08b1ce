package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/input/config"
)

// SoFar returns the scope of an unfinished run: the sections that have results, and the tables and plots that need no others.
func (s *Scope) SoFar(r Results) *Scope {
	cut := &Scope{Kinds: s.Kinds, Lead: s.Lead, Models: r.Models.Models}
	cut.Records = config.Filter(s.Records, func(set *data.Records) bool { return r.Data.Datasets[set] != nil })
	cut.Sets = config.Filter(s.Sets, func(set *data.Positions) bool { return r.Data.TestSets[set] != nil })
	cut.Matches, cut.Scans = r.Matches.Played()
	hasTable := func(t *Table) bool {
		return within(t.models, cut.Models) && (t.errors == nil || within(t.errors.Models(), cut.Models) && within(t.errors.Sets(), cut.Sets))
	}
	cut.Tables = config.Filter(s.Tables, hasTable)
	cut.Plots = config.Filter(s.Plots, func(p *Plot) bool {
		has := map[string]bool{"models": within(p.models, cut.Models), "positions": within(p.sets, cut.Sets), "matches": within(p.matches, cut.Matches), "scans": within(p.scans, cut.Scans)}
		return !p.standard && hasTable(p.table) && !slices.ContainsFunc(p.kind.keys, func(key string) bool {
			all, isChoice := has[key]
			return isChoice && !all
		})
	})
	cut.AddStandardPlots()
	return cut
}

func within[T comparable](some, all []T) bool {
	return !slices.ContainsFunc(some, func(item T) bool { return !slices.Contains(all, item) })
}

// DescribeProgress says how much of a whole run's scope a cut one holds.
func (s *Scope) DescribeProgress(cut *Scope, r Results, planned section.Seeds) string {
	var parts section.Phrases
	parts.AddIf(len(s.Models) > 0, "%d of %s, in %d of %s", len(cut.Models), section.Count(len(s.Models), "model"), r.Models.Repeats, section.Count(planned.Repeats, "repeat"))
	for _, m := range config.Filter(cut.Models, func(m *learn.Model) bool { return r.Models.Of(m)[0].Partial != "" }) {
		parts = append(parts, fmt.Sprintf("%s after %s", m, r.Models.Of(m)[0].Partial))
	}
	parts.AddIf(len(s.Sets) > 0, "%d of %s of positions", len(cut.Sets), section.Count(len(s.Sets), "set"))
	games := 0
	for _, c := range r.Matches.Comparisons(slices.Concat(cut.Matches, cut.Scans)...) {
		games += c.Games()
	}
	parts.AddIf(len(s.Matches)+len(s.Scans) > 0, "%s", section.Count(games, "match game"))
	return "This is an interim report, of the work stored so far: " + strings.Join(parts, "; ") + ". Stopping a run because it looks decided makes its verdicts unsafe."
}
