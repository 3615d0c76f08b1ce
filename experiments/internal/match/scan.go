package match

import (
	"cmp"
	"fmt"

	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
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
	ranges := player.ReadRanges(t, s.Data.Scope, maxPairings)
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
