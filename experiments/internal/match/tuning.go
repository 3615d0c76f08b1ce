package match

import (
	"slices"

	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// tunings returns those of the engines in some matches, each once.
func tunings(matches []*Match) (all []*spsa.Engine) {
	for _, m := range matches {
		for _, p := range m.players {
			if p.Tuning != nil {
				all = append(all, p.Tuning)
			}
		}
	}
	return config.Distinct(all)
}

// HasTunedEngine reports whether some player is an engine whose options are tuned.
func (m *Match) HasTunedEngine() bool {
	return slices.ContainsFunc(m.players, func(p *Player) bool { return p.Tuning != nil })
}

// DrawOptionTuning draws the options of such engines in some matches.
func (r Results) DrawOptionTuning(d *section.Drawing, matches []*Match) report.Figure {
	return r.tuned.Draw(d, tunings(matches))
}
