package present

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/sibling"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// Plot is a [plot.NAME] section, or a standard plot.
type Plot struct {
	name, title    string
	kind           plotKind
	models         []*learn.Model
	sets           []*data.Positions
	matches, scans []*match.Match
	metric         measure.Metric
	stage          int    // counted from 1, or 0 for all
	plane          string // or "" for each model's last
	source         string
	published      [][]float64
	// table gives the models and their published figures, unless it is empty.
	table *Table
	sweep sweepAxes
	// standard is set unless a section asked for it.
	standard bool
}

// PlotKeys lists the keys of [ReadPlot].
var PlotKeys = []string{"kind", "title", "models", "positions", "matches", "scans", "measure", "stage", "plane", "source", "published", "table", "x", "series", "values"}

// ReadPlot reads a section.
func ReadPlot(v config.Variant, t *config.Table, s *Scope) *Plot {
	var names []string
	kinds := s.plotKinds()
	for _, k := range kinds {
		names = append(names, k.name)
	}
	if !slices.Contains(names, v.Section) {
		t.Require("kind")
	}
	p := &Plot{
		name: v.FileName(), table: new(Table),
		kind:      kinds[max(0, slices.Index(names, config.Get(t, "kind", config.OneOf(names...), v.Section)))],
		title:     config.Get(t, "title", config.String, ""),
		models:    config.SelectAll(t, "models", "model", s.Models),
		sets:      config.SelectAll(t, "positions", "set of positions", s.Sets),
		matches:   config.SelectAll(t, "matches", "match", s.Matches),
		scans:     config.SelectAll(t, "scans", "scan", s.Scans),
		metric:    measure.ReadMetric(t),
		stage:     config.Get(t, "stage", config.Int(1, section.MaxPly), 0),
		plane:     config.Get(t, "plane", config.String, ""),
		source:    section.ReadSource(t),
		published: config.Get(t, "published", config.List(config.List(config.Between(-1e9, 1e9))), nil),
	}
	t.Only("on a plot of kind "+p.kind.name, append([]string{"kind", "title"}, p.kind.keys...)...)
	if !t.Has("models") {
		p.models = config.Filter(p.models, func(m *learn.Model) bool { return p.cannotShow(m) == "" })
	}
	if !t.Has("matches") && p.kind.standardMatch != nil {
		p.matches = config.Filter(p.matches, p.kind.standardMatch)
	}
	if !t.Has("positions") && p.kind.firstSet {
		p.sets = p.sets[:min(1, len(p.sets))]
	}
	if slices.Contains(p.kind.keys, "x") {
		p.sweep.x = config.Get(t, "x", config.String, "")
	}
	if p.kind.table != "" {
		p.readTable(t, s)
	}
	if key, problem := p.check(); problem != "" {
		t.Fail(key, "%s", problem)
	}
	return p
}

func (p *Plot) readTable(t *config.Table, s *Scope) {
	isSweep := p.kind.table == weightsKind
	if isSweep {
		t.Require("table")
		t.Require("x")
		t.Require("values")
	}
	switch table := config.SelectOne(t, "table", "table", s.Tables); {
	case table == nil:
	case table.kind != p.kind.table:
		t.Fail("table", "%s is of kind %s, and this plot needs one of kind %s", table, table.kind, p.kind.table)
	case table.kind == errorsKind:
		p.table = table
		t.Ignore("because the table has the gaps", "models", "positions", "matches", "measure")
	default:
		p.table, p.models = table, config.SelectAll(t, "models", "model of that table", table.models)
		if isSweep {
			p.readSweep(t)
		}
	}
}

// AddStandardPlots puts one plot of each kind that has something to show before
// the config's own plots, which replace those of the same name.
func (s *Scope) AddStandardPlots() {
	var plots []*Plot
	for _, kind := range s.plotKinds() {
		p := &Plot{name: kind.name, kind: kind, sets: s.Sets, matches: s.Matches, scans: s.Scans, metric: measure.MeanError, table: new(Table)}
		p.models = config.Filter(s.Models, func(m *learn.Model) bool { return p.cannotShow(m) == "" })
		if kind.standardSet != nil {
			p.sets = config.Filter(p.sets, kind.standardSet)
		}
		if kind.firstSet {
			p.sets = p.sets[:min(1, len(p.sets))]
		}
		if kind.standardMatch != nil {
			p.matches = config.Filter(p.matches, kind.standardMatch)
		}
		p.standard = true
		replaced := slices.ContainsFunc(s.Plots, func(own *Plot) bool { return strings.EqualFold(own.name, p.name) })
		if _, problem := p.check(); problem == "" && !replaced && !kind.onRequest {
			plots = append(plots, p)
		}
	}
	s.Plots = append(plots, s.Plots...)
}

// cannotShow says why the plot is not for a model, if it is not.
func (p *Plot) cannotShow(m *learn.Model) string {
	if p.kind.shows != nil && !p.kind.shows(m) {
		return fmt.Sprintf(p.kind.otherwise, m)
	} else if p.metric.InStones && m.Target != eval.StoneDiff {
		return fmt.Sprintf("%s predicts no stone difference", m)
	}
	return ""
}

// check says why the plot cannot be drawn, if it cannot, and at which key.
func (p *Plot) check() (key, problem string) {
	counts := map[string]int{"models": len(p.models), "positions": len(p.sets), "matches": len(p.matches), "scans": len(p.scans)}
	for _, key := range p.kind.keys {
		if count, isChoice := counts[key]; isChoice && count == 0 && p.table.errors == nil {
			return key, fmt.Sprintf("the config has no %s that this plot can show", key)
		}
	}
	for _, m := range p.models {
		if problem := p.cannotShow(m); problem != "" {
			return "models", problem
		}
	}
	if p.kind.check != nil {
		return p.kind.check(p)
	}
	return "", ""
}

// sweepAxes says what a plot of kind sweep draws from a table of weights.
type sweepAxes struct {
	// x and series are swept keys.
	x, series string
	// values holds the columns to add up, for each row of panels.
	values [][]string
}

func (p *Plot) readSweep(t *config.Table) {
	p.sweep.series = config.Get(t, "series", config.String, "")
	for _, m := range p.models {
		if _, err := strconv.ParseFloat(m.Choice(p.sweep.x), 64); err != nil {
			t.Fail("x", "%s is not swept over numbers for %s", text.Quote(p.sweep.x), m)
		} else if t.Has("series") && m.Choice(p.sweep.series) == "" {
			t.Fail("series", "%s is not swept for %s", text.Quote(p.sweep.series), m)
		}
	}
	columns := append(slices.Clone(p.table.weights), sibling.Disagreement)
	for _, sum := range config.Get(t, "values", config.Set(config.String), nil) {
		names := strings.Split(strings.ReplaceAll(sum, " ", ""), "+")
		for _, name := range names {
			if !slices.Contains(columns, name) {
				t.Fail("values", "the table has no column %s; %s", text.Quote(name), text.Suggest(name, columns))
			} else if name == sibling.Disagreement && len(names) > 1 {
				t.Fail("values", "only weights can be added up")
			}
		}
		p.sweep.values = append(p.sweep.values, names)
	}
}

// drawSweep puts each published panel to the right of ours.
func drawSweep(d *section.Drawing, p *Plot, r Results) report.Figure {
	a := p.sweep
	for _, names := range a.values {
		for _, m := range p.models {
			x, _ := strconv.ParseFloat(m.Choice(a.x), 64) // which was checked
			axes, series := report.Axes{Title: m.Without(a.x, a.series).String(), X: a.x, Y: strings.Join(names, " + ")}, section.Ours
			if a.series != "" {
				series = a.series + " " + m.Choice(a.series)
			}
			d.AddPoint(axes, series, x, finalValue(r.Models, m, names...))
			published := 0.0
			for _, name := range names {
				published += p.table.published[m].At(name, 0)
			}
			axes.Title += ", " + section.Published
			d.AddPoint(axes, series, x, stats.Point(published))
		}
	}
	caption := "From the table " + p.table.String() + ". Any bands are 95% intervals." + section.PublishedNote(p.table.source)
	return report.Figure{Title: "Sweep of " + a.x, Caption: caption, Chart: d.Lines()}
}
