package match

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// ScanKeys lists the keys of [ReadScan].
var ScanKeys = append([]string{"model", "planes", "weights", "ranges", "widths", "moves"}, conditionKeys...)

// ReadScan makes a gauntlet in which the model meets itself with each term added.
func ReadScan(v config.Variant, t *config.Table, s *Scope) *Match {
	m := readConditions(v, t, s, true)
	m.bySide = true
	t.Require("model")
	t.Require("planes")
	base := config.SelectOne(t, "model", "model", s.Models)
	if base == nil {
		return m
	}
	planes := config.Get(t, "planes", config.Set(config.OneOf(base.Adjustable(t, "model")...)), nil)
	weights := config.Get(t, "weights", config.Set(config.Where(config.Between(-1e6, 1e6), section.NotZero)), []float64{1, -1})
	ranges := readScanRanges(t, s.Data.Scope)
	if terms := len(planes) * len(weights) * len(ranges); terms > config.MaxVariants {
		t.Fail("", "the scan has %d rows, and may have %d", terms, config.MaxVariants)
		return m
	}
	var players []*Player
	searcher := play.Spec{Kind: play.AlphaBeta}
	for _, plane := range planes {
		for _, weight := range weights {
			for _, moves := range ranges {
				added := &player.Term{Plane: plane, Weight: weight, Moves: moves}
				players = append(players, &Player{Variant: config.Variant{Section: fmt.Sprintf("%s(%s)", added.SignedPlane(), moves)}, Spec: searcher, Learned: base, Term: added})
			}
		}
	}
	m.pair(t, s, players, []*Player{{Variant: base.Variant, Spec: searcher, Learned: base, Term: &player.Term{}}})
	m.shareSettings(t, s, "model")
	m.readPublished(t)

	opening, inert := m.openings.Plies+m.openings.RandomPlies, []string{}
	for _, moves := range ranges {
		if moves.To <= opening {
			inert = append(inert, moves.String())
		}
	}
	s.Data.WarnOfSome(fmt.Sprintf("scan %s: the opening takes %s, so no term can act in ", m, section.Plies(opening)), inert)
	return m
}

func readScanRanges(t *config.Table, s *section.Scope) []param.Range {
	ranges, widths := section.ReadRanges(t, "ranges"), []int{10}
	if slices.ContainsFunc(ranges, func(r param.Range) bool { return r.Sign < 0 }) {
		t.Fail("ranges", "a scan's signs come from its weights")
	}
	if t.Has("ranges") {
		widths = nil
	}
	if widths = config.Get(t, "widths", config.OneOrMore(config.Int(1, section.MaxPly)), widths); widths == nil {
		t.Ignore("without widths", "widths", "moves")
	}
	whole := section.ReadRanges(t, "moves")
	if whole == nil {
		whole = []param.Range{{From: 1, To: int(s.MeanLength())}}
	}
	for _, width := range widths {
		for _, span := range whole {
			for from := span.From; from <= span.To && len(ranges) <= maxPairings; from += width {
				ranges = append(ranges, param.Range{From: from, To: min(span.To, from+width-1), Sign: 1})
			}
		}
	}
	if len(ranges) > maxPairings {
		return ranges // which is too many, with or without the repeated ones
	}
	return config.Distinct(ranges)
}

// DrawEffects draws where in a game each term of some scans helps or harms.
func (r Results) DrawEffects(d *section.Drawing, scans []*Match) report.Figure {
	names := [5]string{"poison", "loses on both sides, not significant", "unclear", "wins on both sides, not significant", "medicine"}
	sign := map[arena.Verdict]int{arena.Stronger: 1, arena.Weaker: -1}
	var panels []report.SpanPanel
	for _, m := range section.AtMost(d, section.MaxPanels, "scans", scans) {
		panel := report.SpanPanel{Axes: report.Axes{Title: m.heading(), X: "move"}}
		for _, p := range r.played[m] {
			added, effect := p.player.Term, cmp.Or(2*sign[p.verdict()], sign[arena.OnBothSides(p.standing.BySide)])
			panel.Spans = append(panel.Spans, report.Span{Group: added.SignedPlane(), From: added.Moves.From, To: added.Moves.To, Effect: effect})
		}
		panels = append(panels, panel)
	}
	return report.Figure{
		Title:   "Map of effects",
		Caption: "Each bar is a range of moves in which a plane was added with that sign. Medicine and poison are significant after Holm's correction.",
		Chart:   report.Spans(names, panels),
	}
}
