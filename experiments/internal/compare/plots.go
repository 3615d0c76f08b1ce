package compare

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Effects is differences of one quantity, ready to be drawn.
type Effects struct {
	title, axis, caption string
	findings             []string
	all                  []effect
}

type effect struct {
	report.ForestRow
	// group is its panel, and pair names the two sides without the setting.
	group, pair string
	setting     config.Variant
}

// Elo returns the leads in some matches.
func (r Results) Elo(matches []*match.Match) Effects {
	const differs, equivalent, unclear, acceptedH1, acceptedH0 = 0, 1, 2, 3, 4
	e := Effects{
		title: "Elo", axis: "Elo of the one named first", caption: "Whiskers are 95% intervals, with no correction for their number.",
		findings: []string{differs: "one is stronger", equivalent: "equivalent", unclear: "no verdict", acceptedH1: "SPRT accepted H1", acceptedH0: "SPRT accepted H0"},
	}
	for _, c := range r.Matches.Comparisons(matches...) {
		f := effect{ForestRow: report.ForestRow{Estimate: rating.Elo(c.Score), Margin: c.Margin, Finding: unclear}, group: c.Match.Group(), setting: c.Setting}
		switch {
		case c.Decision == rating.AcceptH1:
			f.Finding = acceptedH1
		case c.Decision == rating.AcceptH0:
			f.Finding = acceptedH0
		case c.Verdict != arena.Unclear:
			f.Finding = differs
		case c.Equivalence == arena.Equivalent:
			f.Finding = equivalent
		}
		f.pair = c.Names[0] + " against " + c.Names[1]
		switch {
		case c.Match.Paired():
			f.Name = config.Variant{Section: c.Match.Section}.Merged(c.Setting).String() + ": " + f.pair
		case len(matches) > 1:
			f.Name = c.Match.String() + ": " + f.pair
		default:
			f.Name = f.pair
		}
		e.all = append(e.all, f)
	}
	return e
}

// PairedGaps returns the gaps in error between the models that meet in some matches.
func (r Results) PairedGaps(matches []*match.Match, sets []*data.Positions, metric measure.Metric) Effects {
	e := gapEffects(metric)
	for _, g := range r.gapsOf(matches, sets, metric) {
		e.addGap(g.Match.Group(), g.Names, g.Setting, g.Gap, r.Errors.Gap(g.Gap), len(sets) > 1)
	}
	return e
}

// Gaps returns some gaps in error, which must have one metric.
func (r Results) Gaps(gaps []measure.Gap) Effects {
	e := gapEffects(gaps[0].Metric)
	manySets := slices.ContainsFunc(gaps, func(g measure.Gap) bool { return g.Set != gaps[0].Set })
	for _, g := range gaps {
		names := [2]string{g.Model.Section, g.Reference.String()}
		if g.Reference.Agrees(g.Model.Variant) {
			names[1] = g.Reference.Without(g.Model.Keys()...).String()
		}
		e.addGap("", names, g.Model.Variant, g, r.Errors.Gap(g), manySets)
	}
	return e
}

func gapEffects(metric measure.Metric) Effects {
	return Effects{
		title: "Gap in error", axis: "gap in " + metric.Axis(), findings: []string{"gap and any 95% interval"},
		caption: "A gap is the figure of the model named first minus the other's, on the same positions. The intervals have no correction for their number.",
	}
}

func (e *Effects) addGap(group string, names [2]string, setting config.Variant, g measure.Gap, gap stats.Estimate, manySets bool) {
	f := effect{ForestRow: report.ForestRow{Name: g.Model.String() + " minus " + g.Reference.String(), Estimate: gap}, group: group, pair: names[0] + " minus " + names[1], setting: setting}
	if manySets {
		f.Name, f.pair = f.Name+" on "+g.Set.String(), f.pair+" on "+g.Set.String()
	}
	e.all = append(e.all, f)
}

// DrawForest draws them in the order of the config.
func (e Effects) DrawForest(d *section.Drawing) report.Figure {
	var rows []report.ForestRow
	for _, f := range section.AtMost(d, section.MaxRows, "comparisons", e.all) {
		rows = append(rows, f.ForestRow)
	}
	return report.Figure{Title: e.title + " of each comparison", Caption: e.caption, Chart: report.Forest(report.Axes{X: e.axis}, e.findings, rows)}
}

// DrawBySetting has a panel for each group, with a swept key along its axis: x where it has that, and else its last.
func (e Effects) DrawBySetting(d *section.Drawing, x string) report.Figure {
	var groups []string
	swept := config.Filter(e.all, func(f effect) bool { return f.setting.Keys() != nil })
	for _, f := range swept {
		groups = append(groups, f.group)
	}
	panels := []report.SettingPanel{}
	for _, group := range section.AtMost(d, section.MaxPanels, "panels", config.Distinct(groups)) {
		panels = append(panels, e.panel(d, config.Filter(swept, func(f effect) bool { return f.group == group }), x))
	}
	if len(panels) == 0 {
		return report.Figure{Title: e.title + " by setting", Chart: d.Lines()}
	}
	return report.Figure{Title: e.title + " by setting", Caption: e.caption, Chart: report.BySetting(panels)}
}

func (e Effects) panel(d *section.Drawing, effects []effect, x string) report.SettingPanel {
	first := effects[0]
	if keys := first.setting.Keys(); !slices.Contains(keys, x) {
		x = keys[len(keys)-1]
	}
	p := report.SettingPanel{LinePanel: report.LinePanel{Axes: report.Axes{Title: first.group, X: x, Y: e.axis}}, Margin: first.Margin}
	for _, f := range effects {
		value, name := cmp.Or(f.setting.Choice(x), "not swept"), f.pair
		if rest := f.setting.Without(x).Choices(); rest != "" {
			name += ", " + rest
		}
		if !slices.Contains(p.Values, value) {
			p.Values = append(p.Values, value)
		}
		i := slices.IndexFunc(p.Series, func(s report.Series) bool { return s.Name == name })
		if i < 0 {
			i, p.Series = len(p.Series), append(p.Series, report.Series{Name: name})
		}
		p.Series[i].Add(float64(slices.Index(p.Values, value)), f.Estimate)
		if f.Margin != p.Margin {
			p.Margin = 0
		}
	}
	p.Series = section.AtMost(d, section.MaxSeries, "lines", p.Series)
	p.X, p.Values = innerSetting(p.X, p.Values)
	return p
}

var oneChoice = regexp.MustCompile(`^([\w-]+)\((\w+)=([^,()]+)\)$`)

// innerSetting turns values such as "random(games=100)" into those of the key within them, if only that differs.
func innerSetting(key string, values []string) (string, []string) {
	var inner []string
	first := oneChoice.FindStringSubmatch(values[0])
	for _, value := range values {
		parts := oneChoice.FindStringSubmatch(value)
		if first == nil || parts == nil || parts[1] != first[1] || parts[2] != first[2] {
			return key, values
		}
		inner = append(inner, parts[3])
	}
	return first[2], inner
}
