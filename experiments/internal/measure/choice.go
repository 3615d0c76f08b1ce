package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report"
)

// Choice is a [table.NAME] section of kind errors.
type Choice struct {
	rows    []Evaluation
	metrics []Metric
	// references holds each model's, and reference is how the config names them.
	references map[*learn.Model]*learn.Model
	reference  string
	// published holds a row's mean error and accuracy, either of which may be NaN.
	published map[Evaluation][2]float64
}

// ReadChoice reads the keys of that kind.
func ReadChoice(t *config.Table, models []*learn.Model, sets []*data.Positions) *Choice {
	c := &Choice{published: map[Evaluation][2]float64{}}
	for _, name := range config.Get(t, "measures", config.Set(config.OneOf(metricNames()...)), metricNames()[:2]) {
		c.metrics = append(c.metrics, metrics[slices.Index(metricNames(), name)])
	}
	c.rows = Evaluations(config.SelectAll(t, "models", "model", models), config.SelectAll(t, "positions", "set of positions", sets))
	if len(c.rows) == 0 {
		t.Fail("", "a table needs a [model.NAME] and a [positions.NAME] section to draw on")
	}
	c.readReferences(t, models)
	t.Entries("published", metricNames()[:2], c.readPublished)
	return c
}

// readReferences gives each model the one reference, or of several the one that has its values of the swept keys.
func (c *Choice) readReferences(t *config.Table, models []*learn.Model) {
	candidates := config.SelectAny(t, "reference", "model", models)
	if candidates == nil {
		return
	}
	c.references, c.reference = map[*learn.Model]*learn.Model{}, candidates[0].String()
	if len(candidates) > 1 {
		c.reference = candidates[0].Section + " at the same setting"
	}
	for _, e := range c.rows {
		partners := config.Filter(candidates, func(m *learn.Model) bool { return len(candidates) == 1 || m.Agrees(e.Model.Variant) })
		if len(partners) != 1 {
			t.Fail("reference", "stands for %d models, and %d of them have the swept values of %s; name one, such as %q", len(candidates), len(partners), e.Model, candidates[0])
			return
		}
		c.references[e.Model] = partners[0]
	}
}

// Gaps returns the rows that have a reference other than themselves.
func (c *Choice) Gaps() (gaps []Gap) {
	for _, e := range c.rows {
		if reference := c.references[e.Model]; reference != nil && reference != e.Model {
			gaps = append(gaps, Gap{e, reference, c.metrics[0]})
		}
	}
	return gaps
}

// Models returns those of its rows, and their references.
func (c *Choice) Models() (models []*learn.Model) {
	for _, e := range c.rows {
		models = append(models, e.Model, cmp.Or(c.references[e.Model], e.Model))
	}
	return models
}

// Sets returns those of its rows.
func (c *Choice) Sets() (sets []*data.Positions) {
	for _, e := range c.rows {
		sets = append(sets, e.Set)
	}
	return sets
}

// readPublished puts figures beside the rows whose model or positions a selector picks.
func (c *Choice) readPublished(selector string, t *config.Table) {
	figures := [2]float64{config.Get(t, "mean_error", config.Between(0, 1), math.NaN()), config.Get(t, "accuracy", config.Between(0, 1), math.NaN())}
	var names []string
	before := len(c.published)
	for _, e := range c.rows {
		names = append(names, e.Model.String(), e.Set.String())
		if !e.Model.Matches(selector) && !e.Set.Matches(selector) {
			continue
		}
		if _, twice := c.published[e]; twice {
			t.Fail("", "the row of %s on %s has published figures already", e.Model, e.Set)
		}
		c.published[e] = figures
	}
	if len(c.published) == before {
		slices.Sort(names)
		t.Fail("", "no row has such a model or positions; %s", text.Suggest(selector, slices.Compact(names)))
	}
}

// ChosenTable returns the rows and the note of a choice, whose published figures come from a source.
func (r *Errors) ChosenTable(c *Choice, source string) report.Table {
	t, columns, first := report.Table{Note: noteOn(c.metrics)}, withEstimates(evaluationColumns, c.metrics), c.metrics[0]
	if c.references != nil {
		columns = columns.Estimate(first.format, "gap")
		t.Note += fmt.Sprintf(" The gap is the model's %s minus that of %s on the same positions.", strings.ReplaceAll(first.name, "_", " "), c.reference)
	}
	if len(c.published) > 0 {
		columns = columns.Number(report.Decimal, "published_mean_error").Number(report.Percent, "published_accuracy")
		t.Note += section.PublishedNote(source)
	}
	t.Columns = columns
	for _, e := range c.rows {
		row := r.finalRow(e, c.metrics)
		if reference := c.references[e.Model]; e.Model == reference {
			row = append(row, report.Number(math.NaN()))
		} else if reference != nil {
			row = append(row, report.Estimate(r.Gap(Gap{e, reference, first})))
		}
		if figures, given := c.published[e]; given {
			row = append(row, report.Number(figures[0]), report.Number(figures[1]))
		} else if len(c.published) > 0 {
			row = append(row, report.Number(math.NaN()), report.Number(math.NaN()))
		}
		t.Add(row...)
	}
	return t
}
