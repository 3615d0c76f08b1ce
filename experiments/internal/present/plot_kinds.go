package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/sibling"
	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/report"
)

// plotKind is a value of a plot's key kind. Unless it is drawn only on request, it is also
// the name of a plot that every run draws if it can. Only name and draw must be set.
type plotKind struct {
	name      string
	keys      []string
	onRequest bool
	// shows picks the models that suit it, and otherwise is a format that says why another does not.
	shows     func(*learn.Model) bool
	otherwise string
	// standardSet picks the sets of positions for the standard plot.
	standardSet func(*data.Positions) bool
	// firstSet takes only that set, unless the plot names others.
	firstSet bool
	// standardMatch picks the matches, unless the plot names others.
	standardMatch func(*match.Match) bool
	// table is the kind of table that it can draw.
	table string
	check func(*Plot) (key, problem string)
	draw  func(*section.Drawing, *Plot, Results) report.Figure
}

// plotOrder is that of a report. A learner's plots that are not listed come first.
var plotOrder = []string{
	"elo_by_setting", "forest", "gap_by_setting", "gap_forest", "match_scores", "elo_by_generation", "elo_by_time", "nnue_elo", "nnue_error", "iteration_scores", "iterations", "effects", "tuning", "option_tuning", "learning_curves",
	"convergence", "error_by_ply", "error_by_stage", "predictions", "shared_weights", "weight_maps", "sweep", "losses",
}

func (s *Scope) plotKinds() []plotKind {
	kinds := slices.Clone(generalPlots)
	for _, k := range s.Kinds {
		for _, own := range k.Plots {
			kinds = append(kinds, plotKind{
				name: own.Name, keys: []string{"models"}, otherwise: "%s " + own.Otherwise,
				shows: func(m *learn.Model) bool { return m.Kind == k && (own.Shows == nil || own.Shows(m.Learner)) },
				draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
					return own.Draw(d, r.Models.Only(p.models))
				},
			})
		}
	}
	slices.SortStableFunc(kinds, func(a, b plotKind) int { return slices.Index(plotOrder, a.name) - slices.Index(plotOrder, b.name) })
	return kinds
}

const notMappable = "the weights of %s cannot be drawn on a board"

var curveKeys = []string{"models", "positions", "measure"}

func drawCurves(c measure.Curve) func(*section.Drawing, *Plot, Results) report.Figure {
	return func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Errors.DrawCurves(d, c, p.metric, p.models, p.sets)
	}
}

// generalPlots are those with other keys than models. Sets from records go to error_by_stage and
// the others to error_by_ply, and those with one position from each game to neither.
var generalPlots = []plotKind{{
	name: "forest", keys: []string{"matches"},
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.compared().Elo(p.matches).DrawForest(d)
	},
}, {
	name: "elo_by_setting", keys: []string{"matches", "x"}, standardMatch: isPairedSweep, check: checkEloBySetting,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.compared().Elo(p.matches).DrawBySetting(d, p.sweep.x)
	},
}, {
	name: "gap_by_setting", keys: []string{"matches", "positions", "measure", "table", "x"}, standardMatch: isPairedSweep, firstSet: true, table: errorsKind, check: checkGapBySetting,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		if p.table.errors != nil {
			return r.compared().Gaps(p.gaps()).DrawBySetting(d, p.sweep.x)
		}
		return r.compared().PairedGaps(p.matches, p.sets, p.metric).DrawBySetting(d, p.sweep.x)
	},
}, {
	name: "gap_forest", keys: []string{"models", "positions", "measure", "table"}, firstSet: true, table: errorsKind, check: checkGaps,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.compared().Gaps(p.gaps()).DrawForest(d)
	},
}, {
	name: "match_scores", keys: []string{"matches"},
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure { return r.Matches.DrawScores(d, p.matches) },
}, {
	name: "iteration_scores", keys: []string{"matches"}, check: checkIterationScores,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Matches.DrawIterationScores(d, p.matches)
	},
}, {
	name: "effects", keys: []string{"scans"},
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure { return r.Matches.DrawEffects(d, p.scans) },
}, {
	name: measure.Learning.Name, keys: curveKeys, draw: drawCurves(measure.Learning),
	shows: func(m *learn.Model) bool { return m.HasCurve }, otherwise: "%s does not learn online, and has no learning curve",
}, {
	name: measure.ByPly.Name, keys: curveKeys, draw: drawCurves(measure.ByPly),
	standardSet: func(set *data.Positions) bool { return set.Empties == 0 && set.Records == nil },
}, {
	name: measure.ByStage.Name, keys: curveKeys, draw: drawCurves(measure.ByStage),
	standardSet: func(set *data.Positions) bool { return set.Empties == 0 && set.Records != nil },
}, {
	name: "predictions", keys: []string{"models", "positions"}, standardSet: (*data.Positions).ByRollouts,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Errors.DrawPredictions(d, measure.Evaluations(p.models, p.sets))
	},
}, {
	name: "shared_weights", keys: []string{"models", "stage"}, shows: (*learn.Model).Mappable, otherwise: notMappable, check: checkStage,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Models.Only(p.models).DrawSharedWeights(d, p.stage)
	},
}, {
	name: "weight_maps", keys: []string{"models", "stage", "plane", "source", "published"}, shows: (*learn.Model).Mappable, otherwise: notMappable, check: checkMaps,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Models.Only(p.models).DrawWeightMaps(d, p.stage, p.plane, p.published, p.source)
	},
}, {
	name: "iterations", keys: []string{"models", "table"}, table: iterationsKind, otherwise: "%s has no iterations that are measured",
	shows: func(m *learn.Model) bool { return sibling.Measured(m) && m.Iterations > 0 },
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return sibling.DrawIterations(d, r.Models.Only(p.models), p.table.published, p.table.source)
	},
}, {
	name: "option_tuning", keys: []string{"matches"}, check: checkOptionTuning,
	draw: func(d *section.Drawing, p *Plot, r Results) report.Figure {
		return r.Matches.DrawOptionTuning(d, p.matches)
	},
}, {
	name: "sweep", keys: []string{"models", "table", "x", "series", "values"}, table: weightsKind, onRequest: true, draw: drawSweep,
}, {
	name: "losses", onRequest: true, draw: func(d *section.Drawing, _ *Plot, _ Results) report.Figure { return sibling.DrawLosses(d) },
}}

func checkIterationScores(p *Plot) (key, problem string) {
	if !slices.ContainsFunc(p.matches, (*match.Match).HasIterations) {
		return "matches", "no match has a player with an iteration among its players"
	}
	return "", ""
}

func checkOptionTuning(p *Plot) (key, problem string) {
	if !slices.ContainsFunc(p.matches, (*match.Match).HasTunedEngine) {
		return "matches", "no match has an engine with tune among its players"
	}
	return "", ""
}

func checkStage(p *Plot) (key, problem string) {
	for _, m := range p.models {
		if last := m.Features.Spec().StageCount(); p.stage > last {
			return "stage", fmt.Sprintf("the last stage of %s is %d", m, last)
		}
	}
	return "", ""
}

func checkMaps(p *Plot) (key, problem string) {
	for _, m := range p.models {
		if planes := m.Features.Spec().Planes; p.plane != "" && !slices.Contains(planes, p.plane) {
			return "plane", fmt.Sprintf("the planes of %s are %s", m, strings.Join(planes, ", "))
		} else if p.published == nil {
			continue
		}
		board := m.Features.(eval.Mapper).WeightMaps(make([]float64, m.Features.Size()))[0]
		if !slices.EqualFunc(p.published, board.Cells, func(a, b []float64) bool { return len(a) == len(b) }) {
			return "published", fmt.Sprintf("must be %d rows of %d numbers", len(board.Rows), len(board.Columns))
		}
	}
	return checkStage(p)
}
