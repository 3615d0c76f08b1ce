package match

import (
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// tunings returns those of the engines in some matches, each once.
func tunings(matches []*Match) (all []*spsa.Engine) {
	for _, m := range matches {
		all = append(all, tuningsOf(m.players...)...)
	}
	return config.Distinct(all)
}

func tuningsOf(players ...*Player) (all []*spsa.Engine) {
	for _, p := range players {
		if p.Tuning != nil {
			all = append(all, p.Tuning)
		}
	}
	return all
}

// HasTunedEngine reports whether some player is an engine whose options are tuned.
func (m *Match) HasTunedEngine() bool {
	return tuningsOf(m.players...) != nil
}

// DrawOptionTuning draws the options of such engines in some matches.
func (r Results) DrawOptionTuning(d *section.Drawing, matches []*Match) report.Figure {
	return r.tuned.Draw(d, tunings(matches))
}
