package player

import (
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/probe"
)

// EstimateGame returns the seconds of one game on one core, over a span that follows its opening.
func EstimateGame(p *probe.Prober, one, other *Player, span probe.Span) float64 {
	// A game is saved in its unit, and again in a file of its own.
	return p.MatchGame(one.standIn(p), other.standIn(p), span) + float64(2*p.SavingGame(p.GamesBetween(one.Spec, other.Spec)))
}

func (p *Player) standIn(prober *probe.Prober) probe.Player {
	standIn := probe.Player{Spec: p.Spec, Name: p.String()}
	if p.Learned == nil {
		return standIn
	}
	model := p.Learned.StandIn(prober)
	standIn.Model = model
	if p.Term != nil {
		standIn.Model = prober.Derived(model.Key+" with its stage from the root", func() *eval.Model {
			rooted := *model.Model
			rooted.StageAtRoot = true
			return &rooted
		})
	}
	return standIn
}

// Key is equal for players that play alike, whose games in two matches are the same units.
func (p *Player) Key() string {
	key := probe.SpecKey(p.Spec)
	if p.Learned != nil {
		key += p.Learned.String()
	}
	if p.Iteration != nil {
		key += fmt.Sprint(" iteration ", *p.Iteration)
	}
	if p.Term != nil {
		key += fmt.Sprint(*p.Term)
	}
	if p.Tuning != nil {
		key += " tuned " + p.String()
	}
	return key
}
