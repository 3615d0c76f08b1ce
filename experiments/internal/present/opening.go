package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/ladder"
	"github.com/evallab/evallab/experiments/internal/learn/sibling"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

// question is the one that the finding's first sentence answers.
func (s *Scope) question() string {
	const maxNamed = 4
	switch {
	case len(s.Matches) > 0:
		names := s.Matches[0].Sections()
		if last := len(names) - 1; last > 0 && last < maxNamed {
			return fmt.Sprintf("Which plays best: %s or %s?", strings.Join(names[:last], ", "), names[last])
		}
		return fmt.Sprintf("Who plays best in the match %s?", s.Matches[0].Section)
	case len(s.Scans) > 0:
		return "Where in the game does each term help or harm?"
	case len(s.Sets) > 0 && len(s.Models) > 0:
		return fmt.Sprintf("How well does each model predict the positions %s?", s.Sets[0])
	case slices.ContainsFunc(s.Models, sibling.Measured):
		return "How many held-out moves does each model pick?"
	case slices.ContainsFunc(s.Models, func(m *learn.Model) bool { return m.Kind == ladder.Kind }):
		return "How much does the model gain from self-play?"
	default:
		return ""
	}
}

// ReadLead reads the key lead_plot, once all plots are known.
func (s *Scope) ReadLead(t *config.Table) {
	var names []string
	for _, p := range s.Plots {
		names = append(names, p.name)
	}
	if s.Lead = config.Get(t, "lead_plot", config.String, ""); t.Has("lead_plot") && !slices.Contains(names, s.Lead) {
		t.Fail("lead_plot", "the run draws no plot called %s; %s", text.Quote(s.Lead), text.Suggest(s.Lead, names))
	}
}

// leadKinds follow the order in which a finding takes its sources.
var leadKinds = []string{"elo_by_setting", "forest", "effects", "gap_by_setting", "gap_forest", "learning_curves", "error_by_stage", "error_by_ply", "iterations", "elo_by_generation", "nnue_elo"}

// leadFirst returns the plots, starting with the one that shows the finding.
func (s *Scope) leadFirst() []*Plot {
	lead := slices.IndexFunc(s.Plots, func(p *Plot) bool { return p.name == s.Lead })
	for _, kind := range leadKinds {
		if lead < 0 && (kind != "elo_by_setting" || len(s.Matches) > 0 && s.Matches[0].Paired()) {
			lead = slices.IndexFunc(s.Plots, func(p *Plot) bool { return p.kind.name == kind })
		}
	}
	if lead < 0 {
		return s.Plots
	}
	return slices.Concat(s.Plots[lead:lead+1], s.Plots[:lead], s.Plots[lead+1:])
}
