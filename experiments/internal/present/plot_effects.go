package present

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/measure"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

func isPairedSweep(m *match.Match) bool { return m.Paired() && m.SweptKeys() != nil }

// gaps returns those of the plot's table, or else those of its models to the first.
func (p *Plot) gaps() (gaps []measure.Gap) {
	if p.table.errors != nil {
		return p.table.errors.Gaps()
	}
	for _, e := range measure.Evaluations(p.models[1:], p.sets) {
		gaps = append(gaps, measure.Gap{Evaluation: e, Reference: p.models[0], Metric: p.metric})
	}
	return gaps
}

func checkGaps(p *Plot) (key, problem string) {
	switch {
	case p.gaps() != nil:
		return "", ""
	case p.table.errors != nil:
		return "table", fmt.Sprintf("%s has no gaps: give it a reference", p.table)
	default:
		return "models", "a gap needs two models"
	}
}

func checkEloBySetting(p *Plot) (key, problem string) {
	var keys []string
	for _, m := range p.matches {
		if !isPairedSweep(m) {
			return "matches", fmt.Sprintf("%s is not a paired match with a sweep", m)
		}
		keys = append(keys, m.SweptKeys()...)
	}
	return p.checkAxis(keys)
}

func checkGapBySetting(p *Plot) (key, problem string) {
	if p.table.errors == nil {
		if !slices.ContainsFunc(p.matches, (*match.Match).ComparesSweptModels) {
			return "matches", "no paired match is between models with a sweep"
		}
		return checkEloBySetting(p)
	}
	var keys []string
	for _, g := range p.gaps() {
		keys = append(keys, g.Model.Keys()...)
	}
	if keys == nil {
		return "table", fmt.Sprintf("%s has no gaps of models with a sweep", p.table)
	}
	return p.checkAxis(keys)
}

func (p *Plot) checkAxis(swept []string) (key, problem string) {
	if x := p.sweep.x; x != "" && !slices.Contains(swept, x) {
		return "x", fmt.Sprintf("%s is not swept; %s", text.Quote(x), text.Suggest(x, config.Distinct(swept)))
	}
	return "", ""
}
