package experiments

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/config"
)

type plotKind string

// Each kind of plot is also the name of a plot that every run draws if it can.
const (
	learningCurvesPlot  plotKind = "learning_curves"
	errorByPlyPlot      plotKind = "error_by_ply"
	predictionsPlot     plotKind = "predictions"
	sharedWeightsPlot   plotKind = "shared_weights"
	weightMapsPlot      plotKind = "weight_maps"
	matchScoresPlot     plotKind = "match_scores"
	convergencePlot     plotKind = "convergence"
	errorByStagePlot    plotKind = "error_by_stage"
	effectsPlot         plotKind = "effects"
	tuningPlot          plotKind = "tuning"
	iterationsPlot      plotKind = "iterations"
	iterationScoresPlot plotKind = "iteration_scores"
	eloByGenerationPlot plotKind = "elo_by_generation"
	eloByTimePlot       plotKind = "elo_by_time"
	// These two are drawn only on request.
	sweepPlot  plotKind = "sweep"
	lossesPlot plotKind = "losses"
)

var standardPlots = []plotKind{
	matchScoresPlot, eloByGenerationPlot, eloByTimePlot, iterationScoresPlot, iterationsPlot, effectsPlot, tuningPlot, learningCurvesPlot,
	convergencePlot, errorByPlyPlot, errorByStagePlot, predictionsPlot, sharedWeightsPlot, weightMapsPlot,
}

var plotKinds = append(slices.Clone(standardPlots), sweepPlot, lossesPlot)

// plotUses lists the keys that each kind of plot obeys, besides kind and title.
var plotUses = map[plotKind][]string{
	learningCurvesPlot:  {"models", "positions", "measure"},
	convergencePlot:     {"models"},
	errorByPlyPlot:      {"models", "positions", "measure"},
	errorByStagePlot:    {"models", "positions", "measure"},
	predictionsPlot:     {"models", "positions"},
	sharedWeightsPlot:   {"models", "stage"},
	weightMapsPlot:      {"models", "stage", "plane", "source", "published"},
	matchScoresPlot:     {"matches"},
	effectsPlot:         {"scans"},
	tuningPlot:          {"models"},
	iterationsPlot:      {"models", "table"},
	iterationScoresPlot: {"matches"},
	eloByGenerationPlot: {"models"},
	eloByTimePlot:       {"models"},
	sweepPlot:           {"models", "table", "x", "series", "values"},
}

var (
	plotChoiceKeys = []string{"models", "positions", "matches", "scans", "measure", "stage", "plane", "source", "published", "table", "x", "series", "values"}
	plotKeys       = append([]string{"kind", "title"}, plotChoiceKeys...)
)

// plotSpec is a [plot.NAME] section, or a standard plot.
type plotSpec struct {
	name, title    string
	kind           plotKind
	models         []*model
	sets           []*positionSet
	matches, scans []*match
	measure        measure
	stage          int    // counted from 1, or 0 for all
	plane          string // or "" for each model's last
	source         string
	published      [][]float64
	table          *tableSpec // or nil
	axes           sweepAxes
}

func (p *Plan) readPlot(v config.Variant, t *config.Table) {
	if !slices.Contains(plotKinds, plotKind(v.Section)) {
		t.Require("kind")
	}
	kind := config.Get(t, "kind", config.OneOf(plotKinds...), plotKind(v.Section))
	spec := &plotSpec{
		name: v.FileName(), kind: kind,
		title:     config.Get(t, "title", config.String, ""),
		models:    selectAll(t, "models", "model", p.models),
		sets:      selectAll(t, "positions", "set of positions", p.sets),
		matches:   selectAll(t, "matches", "match", p.matches),
		scans:     selectAll(t, "scans", "scan", p.scans),
		measure:   measureNamed(config.Get(t, "measure", config.OneOf(measureNames()...), meanError.name)),
		stage:     config.Get(t, "stage", config.Int(1, maxPly), 0),
		plane:     config.Get(t, "plane", config.String, ""),
		source:    readSource(t),
		published: config.Get(t, "published", config.List(config.List(config.Between(-1e9, 1e9))), nil),
	}
	ignoreOthers(t, "on a plot of kind "+string(kind), plotChoiceKeys, plotUses[kind]...)
	if !t.Has("models") {
		spec.keepDrawableModels()
	}
	if slices.Contains(plotUses[kind], "table") {
		p.readPlotTable(spec, t)
	}
	if key, err := spec.check(); err != nil {
		t.Fail(key, "%v", err)
	}
	p.plots = append(p.plots, spec)
}

// addStandardPlots puts one plot of each kind that has something to show before
// the config's own plots, which replace those of the same name.
func (p *Plan) addStandardPlots() {
	var plots []*plotSpec
	for _, kind := range standardPlots {
		spec := &plotSpec{name: string(kind), kind: kind, models: p.models, sets: p.sets, matches: p.matches, scans: p.scans, measure: meanError}
		spec.keepDrawableModels()
		spec.keepTellingSets()
		replaced := slices.ContainsFunc(p.plots, func(own *plotSpec) bool { return strings.EqualFold(own.name, spec.name) })
		if _, err := spec.check(); err == nil && !replaced {
			plots = append(plots, spec)
		}
	}
	p.plots = append(plots, p.plots...)
}

// keepTellingSets leaves the sets from records to error_by_stage and the others to
// error_by_ply, and those with one position from each game to neither.
func (s *plotSpec) keepTellingSets() {
	if s.kind == errorByPlyPlot || s.kind == errorByStagePlot {
		s.sets = slices.DeleteFunc(slices.Clone(s.sets), func(set *positionSet) bool {
			return set.empties > 0 || (set.records != nil) != (s.kind == errorByStagePlot)
		})
	}
	if s.kind == predictionsPlot {
		s.sets = slices.DeleteFunc(slices.Clone(s.sets), func(set *positionSet) bool { return set.label != rolloutsTest })
	}
}

func (s *plotSpec) keepDrawableModels() {
	s.models = slices.DeleteFunc(slices.Clone(s.models), func(m *model) bool { key, _ := s.checkModel(m); return key == "models" })
}

// check says why the plot cannot be drawn, and which key is to blame.
func (s *plotSpec) check() (key string, err error) {
	uses := plotUses[s.kind]
	counts := map[string]int{"models": len(s.models), "positions": len(s.sets), "matches": len(s.matches), "scans": len(s.scans)}
	for _, key := range uses {
		if count, isChoice := counts[key]; isChoice && count == 0 {
			return key, fmt.Errorf("the config has no %s that this plot can show", key)
		}
	}
	if s.kind == iterationScoresPlot && !slices.ContainsFunc(s.matches, func(m *match) bool {
		return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return p.player.iteration != nil })
	}) {
		return "matches", errors.New("no match has a player with an iteration among its players")
	}
	for _, m := range s.models {
		if key, err := s.checkModel(m); err != nil {
			return key, err
		}
	}
	return "", nil
}

func (s *plotSpec) checkModel(m *model) (key string, err error) {
	switch {
	case s.kind == learningCurvesPlot && !m.online():
		return "models", fmt.Errorf("%s does not learn online, and has no learning curve", m)
	case s.kind == convergencePlot && m.batch == nil:
		return "models", fmt.Errorf("%s is not fitted to records, and has no passes", m)
	case s.kind == iterationsPlot && (m.comparison == nil || m.comparison.testGames == 0):
		return "models", fmt.Errorf("%s has no iterations that are measured", m)
	case (s.kind == eloByGenerationPlot || s.kind == eloByTimePlot) && (m.climb == nil || m.climb.ratingGames == 0 || m.climb.generations < 2):
		return "models", fmt.Errorf("%s has no generations that are rated", m)
	case s.kind == tuningPlot && m.tuning == nil:
		return "models", fmt.Errorf("%s is not tuned", m)
	case s.measure.inStones && m.target() != eval.StoneDiff:
		return "models", fmt.Errorf("%s predicts no stone difference", m)
	}
	if s.kind != sharedWeightsPlot && s.kind != weightMapsPlot {
		return "", nil
	}
	mapper, ok := m.features.(eval.Mapper)
	if !ok || !m.linear() {
		return "models", fmt.Errorf("the weights of %s cannot be drawn on a board", m)
	}
	spec := m.features.Spec()
	switch {
	case s.stage > spec.StageCount():
		return "stage", fmt.Errorf("the last stage of %s is %d", m, spec.StageCount())
	case s.kind == sharedWeightsPlot:
		return "", nil
	case s.plane != "" && !slices.Contains(spec.Planes, s.plane):
		return "plane", fmt.Errorf("the planes of %s are %s", m, strings.Join(spec.Planes, ", "))
	case s.published == nil:
		return "", nil
	}
	board := mapper.WeightMaps(make([]float64, m.features.Size()))[0]
	if !slices.EqualFunc(s.published, board.Cells, func(a, b []float64) bool { return len(a) == len(b) }) {
		return "published", fmt.Errorf("must be %d rows of %d numbers", len(board.Rows), len(board.Columns))
	}
	return "", nil
}
