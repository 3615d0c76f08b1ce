package experiments

import (
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

// sweepAxes says what a plot of kind sweep draws from a table of weights.
type sweepAxes struct {
	// x and series are swept keys.
	x, series string
	// values holds the columns to add up, for each row of panels.
	values [][]string
}

// readPlotTable takes the models, and any published figures, from one of the config's tables.
func (p *Plan) readPlotTable(spec *plotSpec, t *config.Table) {
	wanted := iterationsKind
	if spec.kind == sweepPlot {
		wanted = weightsKind
		for _, key := range []string{"table", "x", "values"} {
			t.Require(key)
		}
	}
	if spec.table = selectOne(t, "table", "table", p.tables); spec.table == nil {
		return
	} else if spec.table.kind != wanted {
		t.Fail("table", "%s is of kind %s, and this plot needs one of kind %s", spec.table, spec.table.kind, wanted)
		return
	}
	if spec.models = selectAll(t, "models", "model of that table", spec.table.models); spec.kind == sweepPlot {
		spec.readSweepAxes(t)
	}
}

func (s *plotSpec) readSweepAxes(t *config.Table) {
	s.axes = sweepAxes{x: config.Get(t, "x", config.String, ""), series: config.Get(t, "series", config.String, "")}
	for _, m := range s.models {
		if _, err := strconv.ParseFloat(m.Choice(s.axes.x), 64); err != nil {
			t.Fail("x", "%s is not swept over numbers for %s", text.Quote(s.axes.x), m)
		} else if t.Has("series") && m.Choice(s.axes.series) == "" {
			t.Fail("series", "%s is not swept for %s", text.Quote(s.axes.series), m)
		}
	}
	columns := append(slices.Clone(s.table.weights), disagreement.name)
	for _, sum := range config.Get(t, "values", config.Set(config.String), nil) {
		names := strings.Split(strings.ReplaceAll(sum, " ", ""), "+")
		for _, name := range names {
			if !slices.Contains(columns, name) {
				t.Fail("values", "the table has no column %s; %s", text.Quote(name), text.Suggest(name, columns))
			} else if name == disagreement.name && len(names) > 1 {
				t.Fail("values", "only weights can be added up")
			}
		}
		s.axes.values = append(s.axes.values, names)
	}
}
