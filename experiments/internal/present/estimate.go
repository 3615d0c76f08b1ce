package present

import (
	"context"

	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

// Estimate returns the cost of drawing the report. Every plot counts as a typical one.
func (s *Scope) Estimate(p *probe.Prober) probe.Cost {
	const points, curves = 20, 3
	panel := report.LinePanel{Axes: report.Axes{Title: "sample", X: "x", Y: "y"}, Series: make([]report.Series, curves)}
	for i := range points * curves {
		panel.Series[i%curves].Add(float64(i/curves), stats.Point(float64(i)))
	}
	plot := p.Time("plot", func(context.Context) (err error) {
		page := report.Page{Figures: []report.Figure{{Name: "sample", Title: "sample", Chart: report.Lines([]report.LinePanel{panel, panel})}}}
		for _, file := range page.Files() {
			if _, err = file.Render(); err != nil {
				break
			}
		}
		return err
	})
	return probe.Cost{Step: "report", Seconds: float64(max(1, len(s.Plots))) * plot, Once: true}
}
